"""Image files to pixels: upright, in sRGB, and 8 bits per channel."""

from kmviz.data.images.picture import MAX_PIXELS, Picture
from kmviz.data.images.reading import IMAGE_SUFFIXES, read_image
from kmviz.data.images.samples import SAMPLE_IMAGES, SampleImage

__all__ = ["IMAGE_SUFFIXES", "MAX_PIXELS", "SAMPLE_IMAGES", "Picture", "SampleImage", "read_image"]
