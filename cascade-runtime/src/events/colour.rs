//! Colour flow, for many colours: at each vertex the ends of colour lines are joined in pairs.

use smallvec::{SmallVec, smallvec};

use crate::random::Random;

/// Les Houches files number their lines from here.
const FIRST_TAG: i32 = 501;
/// At least a third of all orders join no particle to itself, so these do not run out.
const SHUFFLES: usize = 200;

/// The two entries of a particle in a Les Houches file: its colour and its anticolour. A sextet has its second
/// colour, negated, in the place of the anticolour; an antisextet likewise.
pub(super) type Tags = [i32; 2];

/// The end of a line.
#[derive(Clone, Copy)]
struct End {
    /// The daughter that it belongs to; none for the parent.
    owner: Option<usize>,
    /// Its place among the tags, and its sign there.
    entry: (usize, i32),
}

/// The entries of the colours of a representation, and those of its anticolours.
fn entries(representation: i8) -> [&'static [(usize, i32)]; 2] {
    match representation {
        3 => [&[(0, 1)], &[]],
        -3 => [&[], &[(1, 1)]],
        8 => [&[(0, 1)], &[(1, 1)]],
        6 => [&[(0, 1), (1, -1)], &[]],
        -6 => [&[], &[(1, 1), (0, -1)]],
        _ => [&[], &[]],
    }
}

/// The lines of one event.
#[derive(Default)]
pub(super) struct Flow {
    lines: i32,
}

impl Flow {
    fn new_tag(&mut self) -> i32 {
        self.lines += 1;
        FIRST_TAG + self.lines - 1
    }

    /// Those of the first parent.
    pub fn start(&mut self, representation: i8) -> Tags {
        let mut tags = Tags::default();
        entries(representation).into_iter().flatten().for_each(|(place, sign)| tags[*place] = sign * self.new_tag());
        tags
    }

    /// The tags of the daughters at a vertex. Three ends that are left over meet in a junction, and each keeps its own tag.
    pub fn split(&mut self, parent: (i8, Tags), daughters: &[i8], random: &mut Random) -> SmallVec<[Tags; 4]> {
        let mut tags = smallvec![Tags::default(); daughters.len()];
        if daughters.iter().all(|own| *own == 1) {
            return tags;
        }
        let [first, second] = matched_ends(parent.0, daughters, random);
        for place in 0..first.len().max(second.len()) {
            let ends = [first.get(place), second.get(place)].into_iter().flatten();
            let inherited = ends.clone().find(|end| end.owner.is_none()).map(|end| parent.1[end.entry.0].abs());
            let tag = inherited.unwrap_or_else(|| self.new_tag());
            for End { owner, entry } in ends {
                owner.iter().for_each(|daughter| tags[*daughter][entry.0] = entry.1 * tag);
            }
        }
        tags
    }
}

/// The ends where colour leaves a vertex, and those where it enters, in an order that joins no particle to itself.
fn matched_ends(parent: i8, daughters: &[i8], random: &mut Random) -> [SmallVec<[End; 4]>; 2] {
    let mut ends = [0, 1].map(|side| {
        let of_parent = entries(parent)[1 - side].iter().map(|entry| End { owner: None, entry: *entry });
        let of_daughter = |(place, own): (usize, &i8)| {
            entries(*own)[side].iter().map(move |entry| End { owner: Some(place), entry: *entry })
        };
        daughters.iter().enumerate().flat_map(of_daughter).chain(of_parent).collect::<SmallVec<[End; 4]>>()
    });
    for _ in 0..SHUFFLES {
        ends.iter_mut().for_each(|own| random.shuffle(own));
        if ends[0].iter().zip(&ends[1]).all(|(a, b)| a.owner != b.owner) {
            break;
        }
    }
    ends
}
