//! Judges the automatic choices: the gain with no options, beside the gain at the best weight.
//!
//!     cargo bench -- choices                                   every kind, denoised and deblurred
//!     cargo bench --bench choices -- choices --only print      the kinds whose name has this word
//!     cargo bench --bench choices -- choices --no-best         without the search for the best weight
//!     cargo bench --bench choices -- choices --save DIR        with each input and result as .npy
//!
//! Run it after every change to a fitted constant. A `!` marks a result that misses its target.

mod drawing;
mod kinds;
mod trial;

use std::path::PathBuf;

use clap::Parser;
use kinds::{KINDS, Kind};
use rayon::prelude::*;
use tgvsolve::{Result, io};
use trial::{LARGEST_LOSS, Task, Trial};

const DENOISED: [f64; 5] = [0.0, 0.01, 0.02, 0.05, 0.1];
const DEBLURRED: [f64; 3] = [0.0, 0.01, 0.03];
/// The search for the best weight moves by this factor, at most this many times.
const STEP: f64 = 1.4;
const MOST_STEPS: i32 = 12;

#[derive(Parser)]
struct Options {
    /// `choices`, and sections of the other benchmark
    sections: Vec<String>,
    /// Only the kinds whose name contains one of these words
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// Only `denoise` or only `deblur`
    #[arg(long, value_parser = ["denoise", "deblur"])]
    task: Option<String>,
    /// Leave out the search for the best weight
    #[arg(long)]
    no_best: bool,
    /// A folder for the clean pictures, the inputs and the results
    #[arg(long)]
    save: Option<PathBuf>,
    #[arg(long, hide = true)]
    bench: bool,
}

struct Score {
    /// In decibels; for a clean picture that is denoised, the error in levels.
    figure: f64,
    best: Option<f64>,
    is_miss: bool,
    findings: Vec<&'static str>,
}

fn main() -> Result<()> {
    // Cargo hands every benchmark the same arguments, and `--bench` unless it only tests.
    let words: Vec<_> = std::env::args().skip(1).collect();
    let has = |word: &str| words.iter().any(|own| own == word);
    if !has("--bench") || words.len() > 1 && !has("choices") {
        return Ok(());
    }
    let options = Options::parse();
    for (task, name, levels) in [
        (Task::Denoise, "denoise", &DENOISED[..]),
        (Task::Deblur, "deblur", &DEBLURRED[..]),
    ] {
        if options.task.as_ref().is_none_or(|only| only == name) {
            println!(
                "\n{name}: gain in dB (at the best weight); without noise to remove, RMS error in levels"
            );
            table(task, levels, &options)?;
        }
    }
    Ok(())
}

fn table(task: Task, levels: &[f64], options: &Options) -> Result<()> {
    let heads = levels
        .iter()
        .map(|level| format!("{:>6} %{:8}", 100.0 * level, ""));
    println!("{:22}{}findings", "noise", heads.collect::<String>());
    let is_wanted = |kind: &&Kind| {
        options.only.is_empty() || options.only.iter().any(|word| kind.name.contains(word))
    };
    let mut all = Vec::new();
    for kind in KINDS.iter().filter(is_wanted) {
        let judge = |&noise: &f64| score(kind, task, noise, options);
        let scores: Vec<_> = levels.par_iter().map(judge).collect::<Result<_>>()?;
        let mut findings: Vec<_> = scores.iter().flat_map(|own| own.findings.clone()).collect();
        findings.sort_unstable();
        findings.dedup();
        let cells: String = scores.iter().map(cell).collect();
        println!("{:22}{cells}{}", kind.name, findings.join(", "));
        all.extend(scores);
    }
    let misses = all.iter().filter(|score| score.is_miss).count();
    println!("{misses} of {} miss their target", all.len());
    let losses: Vec<_> = all
        .iter()
        .filter_map(|own| Some(own.best? - own.figure))
        .collect();
    if !losses.is_empty() {
        let mean = losses.iter().sum::<f64>() / losses.len() as f64;
        println!("the best weight gains {mean:.2} dB more on average");
    }
    Ok(())
}

fn cell(score: &Score) -> String {
    let best = score
        .best
        .map_or(String::new(), |best| format!("({best:.1})"));
    let mark = if score.is_miss { '!' } else { ' ' };
    format!("{:7.2}{mark}{best:8}", score.figure)
}

fn score(kind: &Kind, task: Task, noise: f64, options: &Options) -> Result<Score> {
    let trial = Trial::new(&(kind.draw)(), task, noise)?;
    let (result, outcome) = trial.restored(1.0)?;
    let mut findings = outcome.chosen.findings().to_vec();
    findings.extend(outcome.warnings.first().map(|_| "a warning"));
    if let Some(folder) = &options.save {
        let name = format!("{}-{task:?}-{noise}", kind.name.replace('/', "-")).to_lowercase();
        let arrays = [trial.clean.view(), trial.input.samples(), result.samples()];
        for (role, array) in ["clean", "input", "result"].into_iter().zip(arrays) {
            io::write_array(folder.join(format!("{name}-{role}.npy")), array)?;
        }
    }
    if task == Task::Denoise && noise == 0.0 {
        let figure = trial.error(&result)?;
        let is_miss = kind.is_drawing() && figure > 1.0;
        return Ok(Score {
            figure,
            best: None,
            is_miss,
            findings,
        });
    }
    let figure = trial.gain(&result)?;
    Ok(Score {
        figure,
        best: (!options.no_best)
            .then(|| best_gain(&trial, figure))
            .transpose()?,
        is_miss: noise > 0.0 && figure < -LARGEST_LOSS,
        findings,
    })
}

/// Climbs from the chosen weight, whose gain is `best`, in the direction that gains.
fn best_gain(trial: &Trial, mut best: f64) -> Result<f64> {
    for direction in [1, -1] {
        let start = best;
        for steps in 1..=MOST_STEPS {
            let gain = trial.gain(&trial.restored(STEP.powi(direction * steps))?.0)?;
            if gain <= best {
                break;
            }
            best = gain;
        }
        if best > start {
            break;
        }
    }
    Ok(best)
}
