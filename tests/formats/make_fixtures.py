"""Writes tests/fixtures/science with the libraries of each format.

Usage: python tests/formats/make_fixtures.py

seen.json records what those libraries read from each file.
"""

import json
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import rasterio
import tifffile
from astropy.io import fits
from libraries import read
from rasterio.transform import Affine

FOLDER = Path(__file__).resolve().parents[1] / "fixtures" / "science"
OBLIQUE = np.array([[0, -1.6, 1.8, 10], [1.5, 0, 0, -20], [0, 1.2, 2.4, 30], [0, 0, 0, 1]])


def ramp(shape, dtype, first=1):
    """No two samples are alike, so that a wrong order shows."""
    return (first + np.arange(np.prod(shape))).reshape(shape).astype(dtype)


def nifti():
    def save(name, kind, values, order="<", scaling=None):
        header = kind.header_class(endianness=order)
        image = kind(values.T, OBLIQUE, header, dtype=values.dtype)
        image.set_qform(OBLIQUE, "scanner")
        image.header.set_xyzt_units("mm", "msec")
        image.header["pixdim"][4] = 750
        image.header["descrip"] = b"a ramp"
        image.header.extensions.append(nibabel.nifti1.Nifti1Extension(6, b"a comment"))
        if scaling:
            image.header.set_slope_inter(*scaling)
        nibabel.save(image, FOLDER / name)

    one, two = nibabel.Nifti1Image, nibabel.Nifti2Image
    save("scaled.nii", one, ramp((2, 3, 4, 5), "i2", -9), scaling=(0.25, 100))
    save("big_endian.nii", one, ramp((3, 4, 5), "u2"), ">")
    save("second.nii.gz", two, ramp((2, 3, 4, 5), "f4"))
    save("vectors.nii", two, ramp((2, 2, 2, 3, 4), "f8"), ">")
    colour = np.dtype([(band, "u1") for band in "RGB"])
    save("colour.nii", one, ramp((2, 3, 4, 3), "u1").view(colour)[..., 0])


def mrc():
    def save(name, values, change=None):
        with mrcfile.new(FOLDER / name, values, overwrite=True) as file:
            file.header.label[0] = "a ramp"
            if change:
                change(file)
            file.voxel_size = (1.5, 2, 4)

    def permute(file):
        header = file.header
        header.mapc, header.mapr, header.maps = 3, 1, 2
        header.nxstart, header.nystart, header.nzstart = -2, 1, 4
        header.exttyp = b"CCP4"
        file.set_extended_header(np.frombuffer(b"X, Y, Z".ljust(80), "V1"))

    def place(file):
        file.header.origin = (10, 20, 30)

    save("placed.mrc", ramp((3, 4, 5), ">i2", -9), place)
    save("permuted.map", ramp((3, 4, 5), "f4"), permute)
    save("images.mrc", ramp((3, 4, 5), "i1", -9), lambda file: file.set_image_stack())
    save("volumes.mrc", ramp((2, 3, 4, 5), "f2"))


def sky():
    def image(kind, values, **cards):
        unit = kind(values)
        unit.header.update(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", CRVAL1=83.5, CRVAL2=-5.25)
        unit.header.update(CRPIX1=2.5, CRPIX2=2.0, **cards)
        unit.header["HISTORY"] = "it's a ramp"
        return unit

    def save(name, *units):
        fits.HDUList(list(units)).writeto(FOLDER / name, overwrite=True)

    steps = {"CDELT1": -0.002, "CDELT2": 0.002}
    scaled = image(fits.PrimaryHDU, ramp((4, 5), "i2", -9), **steps)
    scaled.header.update(BSCALE=0.5, BZERO=100, BLANK=-3)
    save("blank.fits", scaled)
    cube = ramp((3, 4, 5), "f4")
    cube[1, 2, 3] = np.nan
    save(
        "cube.fits.gz",
        image(fits.PrimaryHDU, cube, PC1_2=0.6, PC1_1=0.8, PC2_1=-0.6, PC2_2=0.8, **steps),
    )
    save("wide.fits", fits.PrimaryHDU(ramp((4, 5), "u8")))
    table = fits.BinTableHDU.from_columns([fits.Column("FLUX", "E", array=[1, 2])])
    chips = [
        image(fits.ImageHDU, ramp((4, 5), "u2", first), EXTNAME="SCI", **steps)
        for first in (1, 40000)
    ]
    save("chips.fits", fits.PrimaryHDU(), chips[0], table, chips[1])


def microscopy():
    tifffile.imwrite(FOLDER / "booleans.tif", ramp((4, 5), "u1") % 3 == 0, metadata={"axes": "YX"})
    shades = np.arange(256, dtype="u1")
    tables = [np.stack([shades * (band == hue) for band in range(3)]) for hue in (1, 0)]
    metadata = {"axes": "TZCYX", "spacing": 0.4, "unit": "um", "finterval": 2.5}
    metadata |= {"LUTs": tables, "Labels": list("abcdefgh"), "mode": "composite"}
    options = {"imagej": True, "resolution": (10, 8), "metadata": metadata}
    tifffile.imwrite(
        FOLDER / "hyperstack.tif", ramp((2, 2, 2, 3, 4), "u2"), byteorder=">", **options
    )
    table = tables[0].astype("u2") * 257
    options = {"imagej": True, "colormap": table, "metadata": {"axes": "ZYX"}}
    tifffile.imwrite(FOLDER / "green.tif", ramp((2, 3, 4), "u1"), **options)
    options = {"photometric": "minisblack", "metadata": {"axes": "ZYX"}}
    tifffile.imwrite(FOLDER / "truncated.tif", ramp((3, 4, 5), "u2"), truncate=True, **options)
    options |= {"volumetric": True, "tile": (2, 16, 16), "compression": "zlib"}
    tifffile.imwrite(FOLDER / "volumetric.tif", ramp((3, 4, 5), "u2"), **options)
    with tifffile.TiffWriter(FOLDER / "series.ome.tif") as file:
        sizes = {"PhysicalSizeX": 0.1, "PhysicalSizeY": 0.2, "PhysicalSizeZ": 0.5}
        metadata = {"axes": "CZYX", "Name": "nuclei & spots", **sizes}
        metadata["Channel"] = {"Name": ["DAPI", "GFP"]}
        file.write(ramp((2, 3, 4, 5), "u2"), photometric="minisblack", metadata=metadata)
        metadata = {"axes": "TYXS", "Name": "overview", "TimeIncrement": 3.0}
        file.write(ramp((2, 3, 4, 3), "u1"), photometric="rgb", metadata=metadata)


def ground():
    def create(name, values, **options):
        options.setdefault("transform", Affine(30, 0, 600000, 0, -20, 5200000))
        height, width = values.shape
        size = {"width": width, "height": height, "count": 1, "dtype": values.dtype}
        file = rasterio.open(FOLDER / name, "w", crs="EPSG:32632", **size, **options)
        file.write(values, 1)
        return file

    heights = ramp((4, 5), "i2", 1000)
    heights[1, 2] = -32768
    with create("heights.tif", heights, nodata=-32768, compress="lzw") as file:
        file.scales, file.offsets, file.units = [0.5], [-10], ["m"]
        file.update_tags(SURVEY="a <ramp>")
    turned = Affine(24, 12, 600000, 18, -16, 5200000)
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        create("masked.tif", ramp((4, 5), "u1"), transform=turned) as file,
    ):
        file.update_tags(AREA_OR_POINT="Point")
        file.write_mask(heights > 0)
    sparse = ramp((4, 5), "f4")
    sparse[2:] = -9999
    create("sparse.tif", sparse, nodata=-9999, blockysize=2, sparse_ok=True).close()


def seen(series):
    axes = [pair for pair in zip(series.axes, series.values.shape, strict=False) if pair[1] > 1]
    return {
        "axes": "".join(axis for axis, _ in axes),
        "shape": [length for _, length in axes],
        "spacing": {axis: float(f"{step:.7g}") for axis, step in series.spacing.items()},
        "values": [None if np.isnan(value) else value for value in series.values.flat],
    }


def main():
    FOLDER.mkdir(exist_ok=True)
    for write in (nifti, mrc, sky, microscopy, ground):
        write()
    files = [path for path in sorted(FOLDER.iterdir()) if path.suffix != ".json"]
    lines = [f'"{p.name}": {json.dumps([seen(s) for s in read(p)])}' for p in files]
    (FOLDER / "seen.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
