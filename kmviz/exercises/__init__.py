"""Small runs that are worked by hand: typing them in, making them up, and marking them."""
