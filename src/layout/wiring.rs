//! Devices with the links between them, and how much each link matters to the longest path.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It stands on the border.
    Port,
    Gate,
    /// It hands its one signal on, so its readers may trade places with others of that signal.
    Splitter,
    /// Paths end at it, and begin there at time 0.
    Register,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub from: usize,
    pub to: usize,
    /// The device whose value it carries.
    pub signal: usize,
}

/// What is to be laid out. Every loop passes a register.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wiring {
    pub roles: Vec<Role>,
    /// Of each device, as the length of wire that takes as long. An input's is its arrival.
    pub delays: Vec<f32>,
    pub links: Vec<Link>,
}

impl Wiring {
    /// The links that begin or end at each device.
    pub fn links_at(&self) -> Vec<Vec<usize>> {
        let mut links_at = vec![Vec::new(); self.roles.len()];
        for (index, link) in self.links.iter().enumerate() {
            [link.from, link.to].into_iter().for_each(|end| links_at[end].push(index));
        }
        links_at
    }

    /// The links, each after those that lead to its `from`, unless that is a register.
    pub fn in_order(&self) -> Vec<usize> {
        let (mut waiting, mut first, mut next) = (vec![0; self.roles.len()], vec![None; self.roles.len()], Vec::new());
        for (index, link) in self.links.iter().enumerate() {
            waiting[link.to] += u32::from(self.roles[link.to] != Role::Register);
            next.push(first[link.from].replace(index));
        }
        let (mut ready, mut order) = (Vec::from_iter((0..waiting.len()).filter(|&own| waiting[own] == 0)), Vec::new());
        while let Some(device) = ready.pop() {
            for index in std::iter::successors(first[device], |&index| next[index]) {
                let to = self.links[index].to;
                order.push(index);
                if self.roles[to] != Role::Register {
                    waiting[to] -= 1;
                    ready.extend((waiting[to] == 0).then_some(to));
                }
            }
        }
        order
    }
}

/// Timing in which a path counts the less the shorter it is, by a factor of e for each `blur`.
/// Unlike the longest path alone, that tells what any link is worth.
#[derive(Clone, Debug, Default)]
pub(crate) struct Paths {
    pub longest: f32,
    pub blur: f32,
    /// For each device, the blurred time until it has switched, and from its operands to the end.
    pub before: Vec<f32>,
    pub after: Vec<f32>,
    whole: f32,
}

/// Of the longest path: a wider blur is steadier, and cares for paths that will never be the longest. Set on MCNC.
const BLUR: f32 = 0.04;
/// No share counts for more than e to this power, so that sums stay finite.
const MAX_EXCESS: f32 = 10.0;

/// The larger of two times, and more if the other is near.
fn blurred_max(a: f32, b: f32, blur: f32) -> f32 {
    if a.min(b) == f32::MIN { a.max(b) } else { a.max(b) + blur * (-(a - b).abs() / blur).exp().ln_1p() }
}

impl Paths {
    pub fn new(wiring: &Wiring, lengths: &[f32]) -> Self {
        let (order, Wiring { roles, delays, links }) = (wiring.in_order(), wiring);
        let forward = |join: &dyn Fn(f32, f32) -> f32| {
            let mut times = vec![f32::MIN; roles.len()];
            let switched = |times: &[f32], device: usize| match roles[device] {
                Role::Register => 0.0,
                _ => times[device].max(0.0) + delays[device],
            };
            for (&index, Link { from, to, .. }) in order.iter().map(|index| (index, links[*index])) {
                times[to] = join(times[to], switched(&times, from) + lengths[index]);
            }
            let longest = links.iter().map(|link| times[link.to] + delays[link.to]).fold(0.0, f32::max);
            (Vec::from_iter((0..roles.len()).map(|device| switched(&times, device))), longest)
        };
        let longest = forward(&f32::max).1.max(1.0);
        let blur = BLUR * longest;
        let (before, mut onward) = (forward(&|a, b| blurred_max(a, b, blur)).0, vec![f32::MIN; roles.len()]);
        let after = |onward: &[f32], device: usize| {
            delays[device] + if roles[device] == Role::Register { 0.0 } else { onward[device].max(0.0) }
        };
        let mut whole = f32::MIN;
        for (&index, Link { from, to, .. }) in order.iter().rev().map(|index| (index, links[*index])) {
            let rest = lengths[index] + after(&onward, to);
            onward[from] = blurred_max(onward[from], rest, blur);
            if roles[to] == Role::Register || onward[to] == f32::MIN {
                whole = blurred_max(whole, before[from] + rest, blur);
            }
        }
        Self { longest, blur, after: (0..roles.len()).map(|device| after(&onward, device)).collect(), before, whole }
    }

    /// The part of all paths that would pass a link of this length.
    pub fn share(&self, from: usize, to: usize, length: f32) -> f32 {
        ((self.before[from] + length + self.after[to] - self.whole) / self.blur).min(MAX_EXCESS).exp()
    }

    /// Lets `device`, which is new, switch after operands that come at these times.
    pub fn set_before(&mut self, device: usize, delay: f32, times: impl Iterator<Item = f32>) {
        self.before[device] = times.fold(f32::MIN, |a, b| blurred_max(a, b, self.blur)) + delay;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_path_has_the_whole_share_and_a_register_ends_it() {
        let roles = vec![Role::Port, Role::Gate, Role::Register, Role::Port];
        let links = [(0, 1), (2, 1), (1, 2), (1, 3)].map(|(from, to)| Link { from, to, signal: from }).into();
        let paths = Paths::new(&Wiring { roles, delays: vec![0.0, 1.0, 2.0, 1.0], links }, &[1.0, 9.0, 8.0, 1.0]);
        assert_eq!(paths.longest, 20.0);
        assert!((paths.share(2, 1, 9.0) - 1.0).abs() < 1e-3 && paths.share(0, 1, 1.0) < 1e-3);
    }
}
