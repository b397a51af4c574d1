//! `--output-type`.

use crate::io::Picture;

#[derive(clap::Args)]
pub struct Flag {
    /// The type of the result's samples. TIFF, NIfTI, MRC and FITS keep the values in the input's
    /// units [default: the input's]
    #[arg(long, value_name = "TYPE")]
    output_type: Option<OutputType>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum OutputType {
    Uint8,
    Int8,
    Uint16,
    Int16,
    Uint32,
    Int32,
    Float32,
    Float64,
}

impl Flag {
    pub fn is_given(&self) -> bool {
        self.output_type.is_some()
    }

    pub fn apply(&self, picture: &mut Picture) {
        match self.output_type {
            None => {}
            Some(OutputType::Uint8) => picture.set_output_type::<u8>(),
            Some(OutputType::Int8) => picture.set_output_type::<i8>(),
            Some(OutputType::Uint16) => picture.set_output_type::<u16>(),
            Some(OutputType::Int16) => picture.set_output_type::<i16>(),
            Some(OutputType::Uint32) => picture.set_output_type::<u32>(),
            Some(OutputType::Int32) => picture.set_output_type::<i32>(),
            Some(OutputType::Float32) => picture.set_output_type::<f32>(),
            Some(OutputType::Float64) => picture.set_output_type::<f64>(),
        }
    }
}
