"""Lessons: predict, see, and then play."""

import streamlit as st

from kmviz.lessons import Stage, Step
from kmviz.lessons.catalog import lessons
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.lessons.page import build, current_stage, find_place, practice, show_card, show_stage
from kmviz.ui.lessons.practice import PRACTICE

course = lessons()
place = find_place(course)
if place.lesson == PRACTICE:
    practice(course, place)
    st.stop()
words, picture = st.container(key="lesson-page").columns([30, 70])

steps: list[Step] = []
stage: Stage | None = None
with picture, errors_shown():
    steps = build(course[place.lesson])
    stage = current_stage(place, steps)
    show_stage(place, steps[place.part], stage)
with words:
    show_card(course, place, steps, stage)
