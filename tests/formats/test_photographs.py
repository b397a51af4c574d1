"""The metadata of an output agrees with what the file holds."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image, ImageOps, PngImagePlugin

NAMESPACES = {
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "tiff": "http://ns.adobe.com/tiff/1.0/",
    "GCamera": "http://ns.google.com/photos/1.0/camera/",
    "Container": "http://ns.google.com/photos/1.0/container/",
    "hdrgm": "http://ns.adobe.com/hdr-gain-map/1.0/",
}


def packet(attributes="", elements=""):
    names = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in NAMESPACES.items())
    description = f"<rdf:Description {attributes}>{elements}</rdf:Description>"
    return f"<rdf:RDF {names}>{description}</rdf:RDF>".encode()


@pytest.fixture
def photo(noisy):
    return Image.fromarray((255 * noisy(8, 16)).astype("u1"))


@pytest.mark.parametrize("suffix", ["jpg", "png"])
def test_a_video_that_is_left_out_is_no_longer_claimed(run, photo, suffix):
    claims = 'GCamera:MotionPhoto="1" GCamera:MicroVideoOffset="24" hdrgm:Version="1.0"'
    directory = "<Container:Directory><rdf:Seq/></Container:Directory>"
    photo.save("in.jpg", xmp=packet(f'{claims} tiff:Make="a maker"', directory))
    assert "video" not in run.copy(f"in.jpg -o out.{suffix}")
    with open("in.jpg", "ab") as file:
        file.write(b"\0\0\0\x18ftypmp42".ljust(24, b"\0"))
    assert "24 bytes after the picture" in run.copy(f"in.jpg -o out.{suffix}")
    (description,) = ElementTree.fromstring(Image.open(f"out.{suffix}").info["xmp"])
    assert (list(description.attrib.values()), len(description)) == (["a maker"], 0)
    assert b"ftyp" not in Path(f"out.{suffix}").read_bytes()


@pytest.mark.parametrize("suffix", ["jpg", "png", "webp", "tif"])
@pytest.mark.parametrize(
    "xmp", [packet('tiff:Orientation="6"'), packet("", "<tiff:Orientation>3</tiff:Orientation>")]
)
def test_an_orientation_that_only_xmp_states_is_applied(run, photo, suffix, xmp):
    chunks = PngImagePlugin.PngInfo()
    chunks.add_itxt("XML:com.adobe.xmp", xmp.decode())
    photo.save(f"in.{suffix}", xmp=xmp, pnginfo=chunks, tiffinfo={700: xmp}, lossless=True)
    run.copy(f"in.{suffix} -o out.png")
    result = Image.open("out.png")
    assert result.getexif()[274] == 1
    stored = Image.open("in.jpg") if suffix == "jpg" else photo
    upright = np.rot90(stored, -1 if b'"6"' in xmp else 2)
    assert_allclose(np.array(result.convert("L"), int), upright, atol=2)


def test_the_orientation_of_exif_outranks_that_of_xmp(run, photo):
    exif = Image.Exif()
    exif[274] = 1
    photo.save("in.jpg", exif=exif, xmp=packet('tiff:Orientation="6"'))
    run.copy("in.jpg -o out.jpg")
    assert ImageOps.exif_transpose(Image.open("out.jpg")).size == photo.size
