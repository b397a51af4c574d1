//! Every option, once. A row of the model reads
//!
//! ```text
//! /// The help, which is also the documentation of the builder's method.
//! name(what the method takes): type = default, reader "placeholder in the help";
//! ```
//!
//! The reader is a function of `read.rs`, which checks the range. A row of the settings names the
//! method of [`Settings`](crate::Settings) that it calls. A new row also needs its line in
//! `python/tgvsolve/_options.py`, and a test says so if that is missing.

use std::time::Duration;

use ndarray::{ArcArray, Array, Dimension, IxDyn};

use super::declare::{Row, table};
use super::degradation::Placement;
use super::kinds::{Alpha, ColourModel, KernelOrigin, Regularizer, Spacing, Stabiliser, Stripes};
use super::read;
use super::resolved::Task;
use super::value::{Keyword, Typed, Value};
use crate::{
    Border, Channels, DataTerm, InnerStop, KrylovTolerance, LinearSolver, MatrixForm, Method,
    Preset, Restoration, WarmStart,
};

table! {
model(given) {
    "Smoothing (integer samples are scaled so that white is 1)" [] {
        /// Scales the automatic smoothing: 2 is smoother, and 0.5 keeps more detail.
        strength(f64): f64 = 1.0, positive "X";
        /// The standard deviation of the noise, in place of its estimate: 0.05 is 5 %.
        noise(f64): f64, non_negative "S";
        /// Chooses only the weights from the data, and leaves the rest of the model at its defaults.
        plain(): bool = given.period.is_some(), yes_or_no;
        /// tgv, the default, favours smooth pieces with sharp edges between them. tv, total variation,
        /// favours flat pieces, and turns a slope into a staircase.
        regularizer(Regularizer): Regularizer = Regularizer::Tgv, one_of;
        /// The weight α₁ of the first-order term: the larger, the smoother the result. A map gives
        /// one for each pixel of the result. With this weight, nothing is chosen from the data.
        alpha1(impl Into<Alpha>): Alpha = 1.0.into(), alpha "NUMBER|FILE";
        /// The weight α₀ of the second-order term, as a number or a map. The default is twice α₁.
        alpha0(impl Into<Alpha>): Alpha = given.default_alpha0(), alpha "NUMBER|FILE";
        /// The weight a of ½‖w‖², where 0 is classical TGV. The default is 1 for least squares, and
        /// otherwise 0.
        tikhonov(f64): f64 = given.default_tikhonov(), non_negative "A";
        /// The weight ν of ½‖∇u‖². The default is 0 in denoising, and otherwise small beside ‖K‖².
        nu(f64): f64, non_negative "N";
        /// Whether the channels share their edges. By default they are coupled, and so they do.
        channels(Channels): Channels = given.default_channels(), one_of;
        /// A factor on α₁ and α₀ for each channel, which makes the channels separate; or one for
        /// luma and one for chroma.
        channel_weights(&[f64]): Vec<f64>, factors "K1,K2,...";
    }
    "Volumes" [] {
        /// The size of a voxel or a pixel along each axis; only the ratios count. The flag takes
        /// X,Y,Z, and the libraries take array order. The default is a volume's own spacing.
        spacing(&[f64]): Spacing, spacing "X,Y,Z";
    }
    "Data (without --alpha1, most of these are chosen from it)" [] {
        /// How the result is held against the data: l2, the default, for Gaussian noise; l1 for
        /// impulses of any value; poisson for counts.
        data_term(DataTerm): DataTerm = DataTerm::L2, one_of;
        /// The mean count where the scene is black, for `data_term=poisson`. The default is 0.
        background(f64): f64 = 0.0, non_negative "R";
        /// A weight of 0 or more for each pixel or each sample of the input, where 0 ignores it.
        data_weights(Array): ArcArray<f64, IxDyn>, map "FILE";
        /// Takes the samples of this value for voids, as NaN and infinity always are: they take no
        /// part and come back as they were, or an inpainting fills them. The value is in the units
        /// of the file or array, such as 0 in a depth map or -9999 in an elevation model.
        missing(f64): f64, void "VALUE";
        /// Takes an offset off each row or column first, as a sensor's readout leaves it. The
        /// default is off.
        stripes(Stripes): Stripes = Stripes::Off, one_of;
        /// The least value of the result. The default is off, which is −∞.
        min(f64): f64 = f64::NEG_INFINITY, lower_level "LO|off";
        /// The greatest value of the result. The default is off, which is ∞.
        max(f64): f64 = f64::INFINITY, level "HI|off";
        /// Ignores the samples at an end of the range that lie further than this from their
        /// neighbours; in floats also lone ones far beyond the picture. The default is off, which is ∞.
        impulses(f64): f64 = f64::INFINITY, distance "T|off";
        /// Ignores the samples from this level up and two pixels around them, and keeps the result
        /// as bright as they are. The default is off, which is ∞.
        saturation(f64): f64 = f64::INFINITY, level "LEVEL|off";
        /// Whether the colour under transparent pixels is ignored; an inpainting then fills them.
        /// By default that colour counts.
        ignore_transparent(bool): bool = false, yes_or_no "yes|no";
    }
    "Variables (without --alpha1, these are chosen from the data)" ["denoise"] {
        /// Denoises red, green and blue, which is the default; or luma and chroma apart; or these
        /// with the chroma following the edges of the luma.
        colour(ColourModel): ColourModel = ColourModel::Rgb, one_of;
        /// Denoises 2√(f + C) in place of the samples f, which evens out noise that grows with the
        /// brightness. Give one C, or one for each channel. For noise in proportion to the brightness,
        /// log denoises the logarithm. The default is off, which is ∞.
        stabilise(&[f64]): Stabiliser = Stabiliser::Root(vec![f64::INFINITY]), stabiliser "C,...|log|off";
        /// Takes the samples for angles of this period, such as 6.2832 for a phase in radians, and
        /// denoises their cosine and sine.
        period(f64): f64, positive "P";
        /// Whether one channel interleaves four, as a camera's raw data does. The four are then
        /// denoised as channels. By default the image is no mosaic.
        mosaic(bool): bool = false, yes_or_no "yes|no";
    }
    "Blur (without --alpha1, these are chosen from the kernel and the data)" ["deblur"] {
        /// What lies beyond the edges: the picture mirrored, which is the default, or an unknown scene.
        border(Border): Border = Border::Mirror, one_of;
        /// The kernel's centre: its middle, which is the default; its first sample, as for an FFT;
        /// or its peak.
        kernel_origin(KernelOrigin): KernelOrigin = KernelOrigin::Middle, one_of;
        /// The level of the kernel's background, as a share of its peak. That level is taken away,
        /// and so is what does not stand out from its noise. The default is 0.
        kernel_floor(f64): f64 = 0.0, share "SHARE";
    }
    "Holes" ["inpaint"] {
        /// Takes the mask to mark the known pixels.
        invert_mask(): bool = false, yes_or_no;
        /// The level above which the mask marks a pixel. The default is 0, or chosen from the mask.
        mask_threshold(f64): f64 = 0.0, non_negative "T";
        /// Returns the known pixels bit for bit, in place of denoising them. A few holes in a large
        /// image are then filled in windows around them, each with a certificate of its own.
        keep_known(): bool = false, yes_or_no;
    }
    "Limits" [] {
        /// Solves in overlapping tiles with at most this many pixels of the input along each axis,
        /// which takes less memory. One model serves all tiles, and each has its own certificate.
        tile(usize): usize, count "N";
        /// The pixels by which a tile, or a window around holes, reaches beyond the part that is
        /// kept of it. The default is what the weights and the kernel need.
        overlap(usize): usize, count "N";
    }
}
settings {
    "Limits" {
        /// Returns the best result so far after this long on one input.
        time_limit => time_limit: Duration, seconds "SECONDS";
        /// The threads in all. The default is one for each core.
        threads => threads: usize, count "N";
        /// The memory in all, such as 500M or 4G. The default is what is free.
        max_memory => max_memory: u64, bytes "SIZE";
    }
    "Solver (these change the accuracy and the time, not the model)" {
        /// Stops once the relative residual is below this. The default is the residual at which the
        /// result is within about 0.05 of an 8-bit level RMS, and one level at any pixel.
        tol => tolerance: f64, positive "T";
        /// alm runs first-order sweeps and then Newton's method, and alg2 runs sweeps alone. The
        /// default, auto, takes the faster; a flag that only Newton's method uses selects alm.
        method => method: Method, one_of;
        /// The solver of the Newton systems: direct, or PRECONDITIONER-KRYLOV with options, such as
        /// ilu2-cg or iluk-gmres:level=2,shift=0.03. The preconditioners are none, jacobi, blockjacobi,
        /// ssor, ilu2, iluk, ilut, schwarz and dissection; ilu is ilu2, or iluk if one of its options is
        /// given. The Krylov methods are cg, bicgstab and gmres. The default is the fastest that fits.
        linear_solver => linear_solver: LinearSolver, linear_solver "SPEC";
        /// The sweeps before the first Newton step, where 0 is a cold start. The default is auto.
        warm_start => warm_start: WarmStart, warm_start "auto|N";
        /// The settings of Sun's paper. A flag that is given by itself wins.
        preset => preset: Preset, one_of;
        /// The Newton matrix: the paper's nonsymmetric one, or by default its symmetric part.
        matrix_form => matrix_form: MatrixForm, one_of;
        /// When the Newton steps for one penalty σ end. The default is balanced.
        inner_stop => inner_stop: InnerStop, one_of;
        /// The δ of `inner_stop=paper`, which it selects. The default is 0.1.
        delta => delta: f64, positive "D";
        /// The first penalty σ. The default is 4 from a cold start. After sweeps, σ jumps to the value
        /// that meets the tolerance.
        sigma_start => sigma_start: f64, positive "S";
        /// The factor from one σ to the next. The default is 4. If it is given, σ does not jump.
        sigma_growth => sigma_growth: f64, positive "C";
        /// The relative accuracy of each linear solve. The default is auto.
        krylov_tol => krylov_tolerance: KrylovTolerance, krylov_tolerance "auto|paper|T";
        /// Sweeps by Chambolle and Pock's ALG2 as printed, with this acceleration γ. By default the
        /// steps are tuned.
        gamma => gamma: f64, non_negative "G";
        /// The most sweeps in one solve. The default is five million.
        max_sweeps => max_sweeps: usize, limit "N";
        /// The most Newton steps in one solve. The default is 1000.
        max_newton_steps => max_newton_steps: usize, limit "N";
    }
}
}
