"""Lessons: predict, see, and then play."""

import streamlit as st

from kmviz.lessons import Stage
from kmviz.state.lessons import LESSONS, PRACTICE, stage_of
from kmviz.ui.frame.messages import errors_shown
from kmviz.ui.lessons.page import show_card, show_stage
from kmviz.ui.lessons.practice import show_practice
from kmviz.ui.page import open_page

lessons = open_page("lessons", LESSONS).store(LESSONS)

if lessons.state.lesson == PRACTICE:
    show_practice(lessons)
else:
    words, picture = st.container(key="lesson-page").columns([30, 70])
    stage: Stage | None = None
    with picture, errors_shown():
        stage = stage_of(lessons.state)
        show_stage(lessons, stage)
    with words:
        show_card(lessons, stage)
