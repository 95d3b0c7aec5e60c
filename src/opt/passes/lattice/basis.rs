//! Integer linear algebra: a basis for some displacements, and coordinates in it.

use crate::ir::{Axis, Offset};

pub type Vector = Vec<i64>;

/// Keeps every product within 64 bits.
const MAX_ENTRY: i64 = 1 << 30;

/// `row -= times * other`, unless that gets too large.
fn subtract(row: &mut [i64], times: i64, other: &[i64]) -> Option<()> {
    for (entry, other) in row.iter_mut().zip(other) {
        *entry = Some(*entry - times * other).filter(|entry| entry.abs() <= MAX_ENTRY)?;
    }
    Some(())
}

fn pivot(row: &[i64]) -> Option<usize> {
    row.iter().position(|&entry| entry != 0)
}

pub fn dense(axes: &[Axis], offset: &Offset) -> Vector {
    axes.iter().map(|&axis| offset.on(axis)).collect()
}

/// It is in Hermite normal form: each row starts further right than the last with a positive entry, and the entries
/// above that are less.
#[derive(Default)]
pub struct Basis {
    pub rows: Vec<Vector>,
}

impl Basis {
    /// Returns a basis of all the sums of these vectors and their opposites.
    pub fn spanning(vectors: impl IntoIterator<Item = Vector>) -> Option<Self> {
        let mut basis = Self::default();
        for vector in vectors {
            basis.include(vector)?;
        }
        for next in 0..basis.rows.len() {
            let (above, [row, ..]) = basis.rows.split_at_mut(next) else { break };
            let column = pivot(row)?;
            if row[column] < 0 {
                row.iter_mut().for_each(|entry| *entry = -*entry);
            }
            for other in above {
                let times = other[column].div_euclid(row[column]);
                subtract(other, times, row)?;
            }
        }
        Some(basis)
    }

    fn include(&mut self, mut vector: Vector) -> Option<()> {
        while let Some(column) = pivot(&vector) {
            let place = self.rows.partition_point(|row| pivot(row) < Some(column));
            let Some(row) = self.rows.get_mut(place).filter(|row| row[column] != 0) else {
                self.rows.insert(place, vector);
                break;
            };
            // A step of Euclid's algorithm.
            let times = vector[column] / row[column];
            subtract(&mut vector, times, row)?;
            if vector[column] != 0 {
                std::mem::swap(row, &mut vector);
            }
        }
        Some(())
    }

    /// How many of each row make the vector, if any do.
    pub fn coordinates(&self, mut vector: Vector) -> Option<Vector> {
        let mut coordinates = Vector::with_capacity(self.rows.len());
        for row in &self.rows {
            let column = pivot(row)?;
            let times = vector[column] / row[column];
            subtract(&mut vector, times, row)?;
            coordinates.push(times);
        }
        pivot(&vector).is_none().then_some(coordinates)
    }
}

/// A change of coordinates that can be undone, as steps that each take a multiple of one from another.
#[derive(Default)]
pub struct Shears(Vec<(usize, i64, usize)>);

impl Shears {
    /// Brings independent vectors onto as many axes as there are vectors.
    pub fn flattening(vectors: &[Vector]) -> Option<Self> {
        let (mut shears, mut taken) = (Self::default(), Vec::new());
        for vector in vectors {
            loop {
                let vector = shears.apply(vector.clone())?;
                let mut free = Vec::from_iter(
                    (0..vector.len()).filter(|i| vector[*i] != 0 && !taken.contains(i)),
                );
                free.sort_by_key(|&i| vector[i].abs());
                let [least, other, ..] = free[..] else {
                    taken.extend(free);
                    break;
                };
                shears.0.push((other, vector[other] / vector[least], least));
            }
        }
        Some(shears)
    }

    pub fn apply(&self, mut vector: Vector) -> Option<Vector> {
        for &(changed, times, other) in &self.0 {
            let other = [vector[other]];
            subtract(&mut vector[changed..=changed], times, &other)?;
        }
        Some(vector)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_basis_holds_just_the_sums() {
        let basis = Basis::spanning([vec![-4, -6, 0], vec![6, 9, 0], vec![2, 4, 5]]).unwrap();
        assert_eq!(basis.rows, [[2, 0, -15], [0, 1, 5]]);
        assert_eq!(basis.coordinates(vec![2, 3, 0]), Some(vec![1, 3]));
        assert_eq!(basis.coordinates(vec![1, 0, 0]), None);
    }

    #[test]
    fn shears_bring_a_slope_onto_one_axis() {
        let shears = Shears::flattening(&[vec![6, 10, 15]]).unwrap();
        let mut flat = shears.apply(vec![6, 10, 15]).unwrap();
        flat.retain(|&entry| entry != 0);
        assert!(matches!(flat[..], [1 | -1]));
    }
}
