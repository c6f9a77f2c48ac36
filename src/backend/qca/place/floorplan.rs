//! A placed and routed netlist in a fixed box, in which wires may clash at a price.
//!
//! Every tile owns the two edges by which it can send a signal. A wire claims the edges that it
//! runs on; a gate, pin or inverter also claims those that it leaves unused. A layout is legal
//! exactly when no edge has two different claims.

use crate::backend::qca::pins::PinPlan;
use crate::backend::qca::tile::Kind;
use crate::layout::Spot;

/// Twice the tile's index, plus 0 for east or 1 for south.
pub(super) type Edge = u32;
/// Four times a node, plus 0 for its value, 1 for the complement or `BLOCK`.
pub(super) type Token = u16;

pub(super) const BLOCK: Token = 2;
pub(super) const MAX_NODES: usize = Token::MAX as usize / 4 - 1;
/// The price of an edge that can take no further claim.
pub(super) const IMPOSSIBLE: i32 = 1 << 24;
/// The price of a step of wire, and the first price of a clash: a detour of up to seven steps is the cheaper.
pub(super) const EDGE_PRICE: i32 = 2;
pub(super) const CLASH_PRICE: i32 = 14;
/// The different claims that an edge can hold: freedom to pass through bad states, against memory.
pub(super) const MAX_CLAIMS: i32 = 4;
const NO_TOKEN: Token = Token::MAX;

#[derive(Clone, Copy)]
pub(super) struct Claims {
    tokens: [Token; MAX_CLAIMS as usize],
    counts: [u16; MAX_CLAIMS as usize],
    pub distinct: i32,
    /// The price of a clash here; it rises while one lasts.
    pub weight: i32,
}

impl Default for Claims {
    fn default() -> Self {
        Self {
            tokens: [NO_TOKEN; MAX_CLAIMS as usize],
            counts: [0; MAX_CLAIMS as usize],
            distinct: 0,
            weight: CLASH_PRICE,
        }
    }
}

impl Claims {
    #[inline]
    pub fn holds(&self, token: Token) -> bool {
        self.tokens.iter().fold(false, |found, &held| found | (held == token))
    }

    #[inline]
    pub fn price(&self, token: Token) -> i32 {
        let full = if self.distinct == MAX_CLAIMS { IMPOSSIBLE } else { EDGE_PRICE + self.weight * self.distinct };
        if self.holds(token) { 0 } else { full }
    }

    /// The one claim on an edge without a clash.
    pub fn token(&self) -> Option<Token> {
        self.tokens.into_iter().find(|&token| token != NO_TOKEN)
    }

    fn slot(&self, token: Token) -> Option<usize> {
        self.tokens.iter().position(|&held| held == token)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Place {
    pub spot: Spot,
    /// A majority gate's tail lies south of its head, not east.
    pub vertical: bool,
    /// The gate works on complements, so that AND becomes OR.
    pub dual: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub source: usize,
    pub sink: usize,
    pub inverted: bool,
}

/// What stays the same while a layout is searched. The inputs are the first nodes, then come the outputs.
#[derive(Default)]
pub(super) struct Connections {
    pub input_count: usize,
    pub output_count: usize,
    pub pins: PinPlan,
    /// A gate is `And` or `MajorityHead`.
    pub kinds: Vec<Kind>,
    pub links: Vec<Link>,
    /// The links into and out of each node.
    pub feeds: Vec<Vec<usize>>,
    pub drives: Vec<Vec<usize>>,
}

/// The edges of one link from source to sink, each with whether it carries the complement.
/// It is empty if the link has no route.
pub(super) type Path = Vec<(Edge, bool)>;

#[derive(Clone)]
pub(super) struct Floorplan<'a> {
    pub netlist: &'a Connections,
    pub width: usize,
    pub height: usize,
    pub places: Vec<Place>,
    pub paths: Vec<Path>,
    pub edges: Vec<Claims>,
    /// By link: the price of having no route, for each tile that its ends are out of order.
    pub urgencies: Vec<i32>,
    pub cost: i64,
    /// Clashes and missing routes.
    pub faults: i32,
}

impl<'a> Floorplan<'a> {
    /// With no node or link claimed yet.
    pub fn new(netlist: &'a Connections, width: usize, height: usize, places: Vec<Place>) -> Self {
        let (paths, urgencies) = (vec![Path::new(); netlist.links.len()], vec![CLASH_PRICE; netlist.links.len()]);
        let edges = vec![Claims::default(); 2 * width * height];
        Self { netlist, width, height, places, paths, edges, urgencies, cost: 0, faults: 0 }
    }

    pub fn edge(&self, (x, y): Spot, south: bool) -> Edge {
        (2 * (y * self.width + x) + usize::from(south)) as Edge
    }

    pub fn spot_of(&self, edge: Edge) -> Spot {
        (edge as usize / 2 % self.width, edge as usize / 2 / self.width)
    }

    pub fn is_wide(&self, node: usize) -> bool {
        self.netlist.kinds[node] == Kind::MajorityHead
    }

    pub fn is_pin(&self, node: usize) -> bool {
        node < self.netlist.input_count + self.netlist.output_count
    }

    pub fn keeps_buses_in_order(&self) -> bool {
        self.netlist.pins.is_in_order(|pin| self.places[pin].spot)
    }

    /// The tile from which a node's value leaves.
    pub fn tail(&self, node: usize) -> Spot {
        let Place { spot: (x, y), vertical, .. } = self.places[node];
        if self.is_wide(node) { (x + usize::from(!vertical), y + usize::from(vertical)) } else { (x, y) }
    }

    /// The edges by which a node can take an operand, each as its tile and direction.
    pub fn entries(&self, node: usize) -> impl Iterator<Item = (Spot, bool)> + use<> {
        let feeding = |(x, y): Spot, south: bool| {
            Some(((x.checked_sub(usize::from(!south))?, y.checked_sub(usize::from(south))?), south))
        };
        let Place { spot, vertical, .. } = self.places[node];
        let third = feeding(self.tail(node), !vertical).filter(|_| self.is_wide(node));
        [feeding(spot, true), feeding(spot, false), third].into_iter().flatten()
    }

    #[inline]
    fn claim(&mut self, edge: Edge, token: Token, add: bool) {
        let claims = &mut self.edges[edge as usize];
        let slot = claims.slot(token).or_else(|| claims.slot(NO_TOKEN)).expect("no claim is made on a full edge");
        if add {
            claims.counts[slot] += 1;
            if claims.counts[slot] == 1 {
                self.cost += i64::from(EDGE_PRICE + claims.weight * claims.distinct);
                self.faults += i32::from(claims.distinct > 0);
                (claims.tokens[slot], claims.distinct) = (token, claims.distinct + 1);
            }
        } else {
            claims.counts[slot] -= 1;
            if claims.counts[slot] == 0 {
                (claims.tokens[slot], claims.distinct) = (NO_TOKEN, claims.distinct - 1);
                self.cost -= i64::from(EDGE_PRICE + claims.weight * claims.distinct);
                self.faults -= i32::from(claims.distinct > 0);
            }
        }
    }

    /// The edges that a node blocks whatever its links do.
    pub fn footprint(&self, node: usize) -> impl Iterator<Item = Edge> + use<> {
        let blocks = self.is_wide(node) || self.netlist.drives[node].is_empty();
        let east = self.edge(self.places[node].spot, false);
        (east..east + 2).filter(move |_| blocks)
    }

    /// Whether the node's own claims all find a slot.
    pub fn has_room(&self, node: usize) -> bool {
        self.footprint(node).all(|edge| self.edges[edge as usize].distinct < MAX_CLAIMS)
    }

    /// Adds or takes back the claims of a node.
    pub fn claim_node(&mut self, node: usize, add: bool) {
        for edge in self.footprint(node) {
            self.claim(edge, 4 * node as Token + BLOCK, add);
        }
    }

    /// Adds or takes back the claims of a link's path, or the price of its having none.
    pub fn claim_link(&mut self, link: usize, add: bool) {
        let Link { source, sink, .. } = self.netlist.links[link];
        let path = std::mem::take(&mut self.paths[link]);
        if path.is_empty() {
            let (from, to) = (self.tail(source), self.places[sink].spot);
            let disorder = from.0.saturating_sub(to.0) + from.1.saturating_sub(to.1);
            let length = from.0.abs_diff(to.0) + from.1.abs_diff(to.1);
            let price = i64::from(self.urgencies[link]) * (2 + disorder as i64) + i64::from(EDGE_PRICE) * length as i64;
            self.cost += if add { price } else { -price };
            self.faults += if add { 1 } else { -1 };
        }
        let mut before = None;
        for &(edge, inverted) in &path {
            self.claim(edge, 4 * source as Token + Token::from(inverted), add);
            if before != Some(inverted) {
                self.claim(edge ^ 1, 4 * source as Token + BLOCK, add);
            }
            before = Some(inverted);
        }
        self.paths[link] = path;
    }
}
