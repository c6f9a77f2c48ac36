//! Formulas of majority gates, and the axioms Ω_n as rewrites on them.

use std::fmt;
use std::ops::Not;

/// A formula of majorities of any odd width, with the axioms Ω_n of Amarù, Gaillardon, Chattopadhyay
/// and De Micheli as methods.
///
/// Each rewrite acts on the outermost gate, keeps the function, and gives `None` where it does not match.
/// [`Term::rewrite_operand`] reaches further in. A term prints in the syntax of `expr:`, so
/// `Circuit::read(format!("expr:{term}"))` makes a circuit of it.
///
/// ```
/// use majmap::Term;
///
/// let [a, b, c] = ["a", "b", "c"].map(Term::input);
/// let zero = Term::constant(false);
/// let inner = Term::majority([a, b.clone(), c.clone(), zero.clone(), zero.clone()]).unwrap();
/// let outer = Term::majority([inner, !b, c, zero.clone(), zero.clone()]).unwrap();
///
/// let swapped = outer.associate(0, 1, 0).unwrap();
/// assert_eq!(swapped.to_string(), "M(M(!b,b,c,0,0),a,c,0,0)");
/// let simpler = swapped.rewrite_operand(0, |inner| inner.cancel()?.vote()).unwrap();
/// assert_eq!(simpler.vote(), Some(zero));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    kind: Kind,
    complemented: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Zero,
    Input(String),
    Majority(Vec<Term>),
}

/// What is left of `all` without `some`, if it holds them.
fn without(all: &[Term], some: &[Term]) -> Option<Vec<Term>> {
    let mut rest = all.to_vec();
    for term in some {
        rest.remove(rest.iter().position(|other| other == term)?);
    }
    Some(rest)
}

/// The operands but for those at `positions`.
fn except(operands: &[Term], positions: &[usize]) -> Vec<Term> {
    operands.iter().enumerate().filter(|(at, _)| !positions.contains(at)).map(|(_, term)| term.clone()).collect()
}

impl Term {
    /// 0 or 1.
    ///
    /// ```
    /// use majmap::Term;
    /// assert_eq!(Term::constant(true).to_string(), "1");
    /// ```
    pub fn constant(value: bool) -> Self {
        Self { kind: Kind::Zero, complemented: value }
    }

    /// A named input.
    ///
    /// ```
    /// use majmap::Term;
    /// assert_eq!((!Term::input("a")).to_string(), "!a");
    /// ```
    pub fn input(name: impl Into<String>) -> Self {
        Self { kind: Kind::Input(name.into()), complemented: false }
    }

    /// A gate; `None` if the number of operands is even. The majority of one term is that term.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!(gate.to_string(), "M(a,b,c)");
    /// ```
    pub fn majority(operands: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut operands: Vec<Self> = operands.into_iter().collect();
        match operands.len() {
            1 => operands.pop(),
            count => (count % 2 == 1).then_some(Self { kind: Kind::Majority(operands), complemented: false }),
        }
    }

    /// The operands, if this is a gate or its complement.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!(gate.operands().unwrap().len(), 3);
    /// ```
    pub fn operands(&self) -> Option<&[Self]> {
        if let Kind::Majority(operands) = &self.kind { Some(operands) } else { None }
    }

    /// The value, given that of each input by its name.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert!(gate.evaluate(&|name| name != "a"));
    /// ```
    pub fn evaluate(&self, input: &impl Fn(&str) -> bool) -> bool {
        self.complemented
            ^ match &self.kind {
                Kind::Zero => false,
                Kind::Input(name) => input(name),
                Kind::Majority(all) => 2 * all.iter().filter(|operand| operand.evaluate(input)).count() > all.len(),
            }
    }

    fn plain_operands(&self) -> Option<&[Self]> {
        self.operands().filter(|_| !self.complemented)
    }

    /// The same polarity around other operands.
    fn around(&self, operands: Vec<Self>) -> Option<Self> {
        Self::majority(operands).map(|gate| if self.complemented { !gate } else { gate })
    }

    /// Applies `rewrite` to the operand at `position`.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c, d, e] = ["a", "b", "c", "d", "e"].map(Term::input);
    /// let gate = Term::majority([a, b, Term::majority([c, d, e]).unwrap()]).unwrap();
    /// assert_eq!(gate.rewrite_operand(2, |inner| inner.commute(0, 1)).unwrap().to_string(), "M(a,b,M(d,c,e))");
    /// ```
    pub fn rewrite_operand(&self, position: usize, rewrite: impl FnOnce(&Self) -> Option<Self>) -> Option<Self> {
        let mut operands = self.operands()?.to_vec();
        operands[position] = rewrite(operands.get(position)?)?;
        self.around(operands)
    }

    /// Ω.C: exchanges two operands.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!(gate.commute(0, 2).unwrap().to_string(), "M(c,b,a)");
    /// ```
    pub fn commute(&self, first: usize, second: usize) -> Option<Self> {
        let mut operands = self.operands().filter(|all| first.max(second) < all.len())?.to_vec();
        operands.swap(first, second);
        self.around(operands)
    }

    /// Ω.M: a gate equals a term that makes up most of its operands. `M(x,x,y) = x`.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b] = ["a", "b"].map(Term::input);
    /// assert_eq!(Term::majority([a.clone(), a.clone(), b]).unwrap().vote(), Some(a));
    /// ```
    pub fn vote(&self) -> Option<Self> {
        let all = self.operands()?;
        let winner = all.iter().find(|&term| 2 * all.iter().filter(|&other| other == term).count() > all.len())?;
        self.around(vec![winner.clone()])
    }

    /// Ω.M: drops the first pair of opposite operands. `M(a,b,c,x,!x) = M(a,b,c)`.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!(gate.inflate(&Term::input("x")).cancel(), Some(gate));
    /// ```
    pub fn cancel(&self) -> Option<Self> {
        let all = self.operands()?;
        self.around(all.iter().find_map(|term| without(all, &[term.clone(), !term.clone()]))?)
    }

    /// Ω.M from right to left: widens a gate by `padding` and its complement. Any other term becomes a gate.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!(gate.inflate(&Term::input("x")).operands().unwrap().len(), 5);
    /// ```
    pub fn inflate(&self, padding: &Self) -> Self {
        let (operands, complemented) =
            self.operands().map_or((std::slice::from_ref(self), false), |all| (all, self.complemented));
        Self { kind: Kind::Majority([operands, &[padding.clone(), !padding.clone()]].concat()), complemented }
    }

    /// Ω.A: `M(z…,y,M(z…,x,w)) = M(z…,x,M(z…,y,w))`. The inner gate is the operand at `inner`, and `y`
    /// that at `outer_position`; `x` is the inner gate's operand at `inner_position`.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c, d] = ["a", "b", "c", "d"].map(Term::input);
    /// let gate = Term::majority([a.clone(), b, Term::majority([a, c, d]).unwrap()]).unwrap();
    /// assert_eq!(gate.associate(2, 1, 1).unwrap().to_string(), "M(a,c,M(a,b,d))");
    /// ```
    pub fn associate(&self, inner: usize, outer_position: usize, inner_position: usize) -> Option<Self> {
        let mut operands =
            self.operands().filter(|all| outer_position < all.len() && outer_position != inner)?.to_vec();
        let mut below = operands.get(inner)?.plain_operands().filter(|all| inner_position < all.len())?.to_vec();
        without(&except(&below, &[inner_position]), &except(&operands, &[inner, outer_position]))
            .filter(|w| w.len() == 1)?;
        std::mem::swap(&mut operands[outer_position], &mut below[inner_position]);
        operands[inner] = Self::majority(below)?;
        self.around(operands)
    }

    /// Ω.D: `M(x…,M(y1,…,yn)) = M(M(x…,y1),…,M(x…,yk),…,yn)`. The inner gate is the operand at `inner`,
    /// and `count` is k: more than half of n. The two gates may differ in width.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c, d, e] = ["a", "b", "c", "d", "e"].map(Term::input);
    /// let gate = Term::majority([a, b, Term::majority([c, d, e]).unwrap()]).unwrap();
    /// assert_eq!(gate.distribute(2, 2).unwrap().to_string().matches("M(").count(), 3);
    /// ```
    pub fn distribute(&self, inner: usize, count: usize) -> Option<Self> {
        let below = self
            .operands()?
            .get(inner)?
            .plain_operands()
            .filter(|all| (all.len() / 2 + 1..=all.len()).contains(&count))?;
        let shared = except(self.operands()?, &[inner]);
        let wrapped = below[..count].iter().filter_map(|y| Self::majority(shared.iter().chain([y]).cloned()));
        self.around(wrapped.chain(below[count..].iter().cloned()).collect())
    }

    /// Ω.D from right to left, where most operands are gates that hold all of `shared` and one more term.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c, d, e] = ["a", "b", "c", "d", "e"].map(Term::input);
    /// let gate = Term::majority([a, b, Term::majority([c, d, e]).unwrap()]).unwrap();
    /// let shared = ["a", "b"].map(Term::input);
    /// let collected = gate.distribute(2, 2).unwrap().collect(&shared).unwrap();
    /// assert_eq!(collected.to_string().matches("M(").count(), 2);
    /// ```
    pub fn collect(&self, shared: &[Self]) -> Option<Self> {
        let all = self.operands()?;
        let rest = |term: &Self| without(term.plain_operands()?, shared).filter(|rest| rest.len() == 1)?.pop();
        let unwrapped = all.iter().map(|term| rest(term).unwrap_or_else(|| term.clone()));
        let inner = Self::majority(unwrapped).filter(|_| 2 * all.iter().filter_map(rest).count() > all.len())?;
        self.around([shared, &[inner]].concat())
    }

    /// Ω.I, in either direction: `!M(x,y,z) = M(!x,!y,!z)`.
    ///
    /// ```
    /// use majmap::Term;
    /// let [a, b, c] = ["a", "b", "c"].map(Term::input);
    /// let gate = Term::majority([a, b, c]).unwrap();
    /// assert_eq!((!gate).propagate_inverter().unwrap().to_string(), "M(!a,!b,!c)");
    /// ```
    pub fn propagate_inverter(&self) -> Option<Self> {
        self.around(self.operands()?.iter().cloned().map(Not::not).collect()).map(Not::not)
    }
}

impl Not for Term {
    type Output = Self;
    fn not(self) -> Self {
        Self { complemented: !self.complemented, ..self }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.complemented { "!" } else { "" };
        match &self.kind {
            Kind::Zero => write!(out, "{}", u8::from(self.complemented)),
            Kind::Input(name) => write!(out, "{sign}{name}"),
            Kind::Majority(all) => {
                write!(out, "{sign}M({})", all.iter().map(Self::to_string).collect::<Vec<_>>().join(","))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::random::*;

    fn gate(parts: &[&[Term]]) -> Term {
        Term::majority(parts.concat()).unwrap()
    }

    fn table(term: &Term) -> Vec<bool> {
        (0..256).map(|row| term.evaluate(&|name| row >> (name.as_bytes()[0] - b'0') & 1 == 1)).collect()
    }

    /// A constant, one of the first `inputs` inputs or a small gate, in either polarity.
    fn operands(inputs: u8) -> impl Strategy<Value = Term> {
        let signed = |(term, complemented)| Term { complemented, ..term };
        let leaf =
            move |input: u8| if input == inputs { Term::constant(false) } else { Term::input(input.to_string()) };
        let leaves = ((0..=inputs).prop_map(leaf), any::<bool>()).prop_map(signed);
        (vec(leaves, 3), 0..10, any::<bool>()).prop_map(move |(leaves, kind, sign)| {
            if kind < 9 { leaves[0].clone() } else { signed((gate(&[&leaves]), sign)) }
        })
    }

    #[test]
    fn every_axiom_matches_and_keeps_the_function() {
        let cases =
            (select(&[3, 5, 7, 9]), vec(operands(8), 9), vec(operands(8), 9), any::<bool>(), any::<[Index; 3]>());
        for_all(200, cases, |(n, x, y, complemented, [i, j, k])| {
            let [x, y] = [x[..n].to_vec(), y[..n].to_vec()];
            let signed = |parts: &[&[Term]]| Term { complemented, ..gate(parts) };
            let plain = signed(&[&x]);
            let voting = signed(&[&x[..n / 2], &vec![y[0].clone(); n / 2 + 1]]);
            let sharing = signed(&[&x[..n - 2], &[y[0].clone(), gate(&[&x[..n - 2], &y[1..3]])]]);
            let nested = signed(&[&x[..n - 1], &[gate(&[&y])]]);
            let spread = nested.distribute(n - 1, n - k.index(n - n / 2));
            let rewrites = [
                (&plain, plain.commute(i.index(n), j.index(n))),
                (&voting, voting.vote()),
                (&plain, Some(plain.inflate(&y[0]))),
                (&plain, plain.inflate(&y[0]).cancel()),
                (&sharing, sharing.associate(n - 1, n - 2, n - 2)),
                (&nested, spread.clone()),
                (&nested, spread.and_then(|spread| spread.collect(&x[..n - 1]))),
                (&plain, plain.propagate_inverter()),
            ];
            for (before, after) in rewrites {
                assert_eq!(after.as_ref().map(table), Some(table(before)), "{before}");
            }
        });
    }

    #[test]
    fn a_rewrite_at_any_position_is_refused_or_sound() {
        let mut applied = 0;
        for_all(200, (vec(operands(3), 2..=9), vec(operands(3), 3..=10)), |(outer, inner)| {
            let (outer, inner) = (&outer[outer.len() % 2..], &inner[1 - inner.len() % 2..]);
            let term = gate(&[&[gate(&[inner])], outer]);
            for (i, j) in (0..11).flat_map(|i| (0..11).map(move |j| (i, j))) {
                let shared = &inner[..j.min(inner.len())];
                let rewrites =
                    [term.associate(0, i, j), term.distribute(i, j), term.collect(shared), term.commute(i, j + 8)];
                for after in rewrites.iter().flatten() {
                    assert_eq!(table(after), table(&term), "{term} to {after}");
                    applied += 1;
                }
            }
        });
        assert!(applied > 500);
    }
}
