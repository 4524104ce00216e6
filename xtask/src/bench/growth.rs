//! Shows how the time and the memory of `diff` grow when its input grows tenfold.

use anyhow::Result;

use super::schemas::Shape;
use super::{build_release, diff, measure_interleaved};

/// The largest size of each shape. The smallest inputs come first, because Linux counts this process's peak memory
/// toward each child's.
const LARGEST: [(Shape, u32); 6] = [
    (Shape::Columns, 1500),
    (Shape::ViewChain, 5000),
    (Shape::KeyChain, 5000),
    (Shape::Migrations, 2000),
    (Shape::AllChanged, 10_000),
    (Shape::OneInTen, 100_000),
];
const RUNS: u32 = 3;

pub fn run() -> Result<()> {
    let binary = build_release()?;
    println!(
        "{:<12} {:>7} {:>9} {:>8} {:>12} {:>8}",
        "shape", "size", "median", "growth", "peak memory", "growth"
    );
    for (shape, size) in LARGEST {
        let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
        let command = |folder: &tempfile::TempDir, size| {
            shape.write(folder.path(), size).map(|[old, new]| diff(&binary, &old, &new))
        };
        let costs = measure_interleaved(
            vec![&mut command(&folders[0], size / 10)?, &mut command(&folders[1], size)?],
            RUNS,
        )?;
        let (tenth, whole) = (costs[0], costs[1]);
        println!(
            "{:<12} {size:>7} {:>7.3} s {:>8.1} {:>9.0} MB {:>8.1}",
            format!("{shape:?}"),
            whole.seconds(),
            whole.seconds() / tenth.seconds(),
            whole.megabytes(),
            whole.megabytes() / tenth.megabytes(),
        );
    }
    Ok(())
}
