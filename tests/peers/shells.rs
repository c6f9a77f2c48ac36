//! The completion scripts load in their shells, and complete.

use crate::support::Scratch;

#[test]
fn each_shell_completes_a_command() {
    let scratch = Scratch::new();
    for (shell, file) in [("bash", "majmap.bash"), ("zsh", "_majmap"), ("fish", "majmap.fish")] {
        scratch.write(file, scratch.run(&["completions", shell]).exits(0).stdout);
    }
    let bash =
        "source majmap.bash; COMP_WORDS=(majmap conv); COMP_CWORD=1; _majmap majmap conv majmap; echo $COMPREPLY";
    scratch.tool("bash", &["-c", bash]).exits(0).says("convert");
    let zsh = "fpath=($PWD $fpath); autoload compinit; compinit -u -D; autoload +X _majmap; echo ${_comps[majmap]}";
    scratch.tool("zsh", &["-f", "-c", zsh]).exits(0).says("_majmap");
    let fish = "function majmap; end; source majmap.fish; complete -C 'majmap conv'";
    scratch.tool("fish", &["--no-config", "-c", fish]).exits(0).says("convert");
}
