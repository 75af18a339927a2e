//! Gaussian elimination on terms. It is done once, and leaves the operations that solve the system for any numbers.

use super::graph::Term;
use std::collections::BTreeMap;

/// The diagonal of a matrix, in one of two forms.
pub enum Diagonal<'g> {
    Entries(Vec<Term<'g>>),
    /// The sum of each column. In a kinetic scheme every pivot is then a sum of positive terms, so nothing cancels however
    /// stiff it is (Grassmann, Taksar and Heyman 1985).
    ColumnSums(Vec<Term<'g>>),
}

/// An entry of a row or a column, and which unknown it belongs to.
struct Link<'g> {
    unknown: usize,
    weight: Term<'g>,
}

/// What the elimination of one unknown leaves.
struct Pivot<'g> {
    unknown: usize,
    reciprocal: Term<'g>,
    /// The share of its right-hand side that goes to each later row.
    feeds: Vec<Link<'g>>,
    /// The later unknowns in its row.
    is_fed_by: Vec<Link<'g>>,
}

/// The factors of a sparse matrix whose diagonal dominates.
pub struct SparseFactors<'g> {
    pivots: Vec<Pivot<'g>>,
}

impl<'g> SparseFactors<'g> {
    /// `couplings` holds minus each entry off the diagonal, by its row and its column.
    pub fn new(mut couplings: BTreeMap<(usize, usize), Term<'g>>, diagonal: Diagonal<'g>) -> Self {
        let has_column_sums = matches!(diagonal, Diagonal::ColumnSums(_));
        let (Diagonal::Entries(mut diagonal) | Diagonal::ColumnSums(mut diagonal)) = diagonal;
        let mut remaining: Vec<usize> = (0..diagonal.len()).collect();
        let mut pivots = Vec::new();
        while let Some(unknown) = take_least_coupled(&mut remaining, &couplings) {
            let column = take_links(&mut couplings, |row, column| (column == unknown).then_some(row));
            let is_fed_by = take_links(&mut couplings, |row, column| (row == unknown).then_some(column));
            let own = diagonal[unknown];
            let pivot = if has_column_sums { column.iter().fold(own, |sum, link| sum + link.weight) } else { own };
            let reciprocal = 1.0 / pivot;
            let feeds: Vec<Link> =
                column.iter().map(|link| Link { weight: link.weight * reciprocal, ..*link }).collect();
            for from in &is_fed_by {
                if has_column_sums {
                    diagonal[from.unknown] = diagonal[from.unknown] + own * reciprocal * from.weight;
                }
                for to in &feeds {
                    let detour = to.weight * from.weight;
                    if to.unknown != from.unknown {
                        let entry = couplings.entry((to.unknown, from.unknown));
                        entry.and_modify(|direct| *direct = *direct + detour).or_insert(detour);
                    } else if !has_column_sums {
                        diagonal[to.unknown] = diagonal[to.unknown] - detour;
                    }
                }
            }
            pivots.push(Pivot { unknown, reciprocal, feeds, is_fed_by });
        }
        SparseFactors { pivots }
    }

    /// The solution for the right-hand side `values`.
    pub fn solve(&self, mut values: Vec<Term<'g>>) -> Vec<Term<'g>> {
        for pivot in &self.pivots {
            for link in &pivot.feeds {
                values[link.unknown] = values[link.unknown] + link.weight * values[pivot.unknown];
            }
        }
        for pivot in self.pivots.iter().rev() {
            let add = |sum: Term<'g>, link: &Link<'g>| sum + link.weight * values[link.unknown];
            values[pivot.unknown] = pivot.is_fed_by.iter().fold(values[pivot.unknown], add) * pivot.reciprocal;
        }
        values
    }
}

/// The unknown with the fewest couplings goes first, since its elimination makes the fewest new ones.
fn take_least_coupled(remaining: &mut Vec<usize>, couplings: &BTreeMap<(usize, usize), Term>) -> Option<usize> {
    let mut counts = vec![0; remaining.last()? + 1];
    for &(row, column) in couplings.keys() {
        counts[row] += 1;
        counts[column] += 1;
    }
    let place = (0..remaining.len()).min_by_key(|&place| counts[remaining[place]])?;
    Some(remaining.remove(place))
}

/// Takes out the couplings for whose row and column `other_end` names an unknown.
fn take_links<'g>(
    couplings: &mut BTreeMap<(usize, usize), Term<'g>>,
    other_end: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<Link<'g>> {
    let mut links = Vec::new();
    couplings.retain(|&(row, column), &mut weight| {
        let unknown = other_end(row, column);
        links.extend(unknown.map(|unknown| Link { unknown, weight }));
        unknown.is_none()
    });
    links
}

/// Solves any square system. Each of `rows` has its coefficients, and then its right-hand side.
pub fn solve_with_pivoting<'g>(mut rows: Vec<Vec<Term<'g>>>) -> Vec<Term<'g>> {
    let size = rows.len();
    for column in 0..size {
        let (upper, lower) = rows.split_at_mut(column + 1);
        let top = &mut upper[column];
        for row in lower.iter_mut().filter(|row| !row[column].is_zero()) {
            // Of the two rows, that with the larger entry here becomes the top one, and clears the other's.
            let swaps = top[column].abs().is_below(row[column].abs());
            for place in column..=size {
                (top[place], row[place]) = (swaps.choose(row[place], top[place]), swaps.choose(top[place], row[place]));
            }
            let ratio = row[column].choose(row[column] / top[column], row[column]);
            for place in column + 1..=size {
                row[place] = row[place] - ratio * top[place];
            }
        }
    }
    let mut solution: Vec<Term> = rows.iter().map(|row| row[size]).collect();
    for (unknown, row) in rows.iter().enumerate().rev() {
        let known = (unknown + 1..size).fold(row[size], |sum, later| sum - row[later] * solution[later]);
        solution[unknown] = known / row[unknown];
    }
    solution
}
