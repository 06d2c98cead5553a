"""What a visitor has chosen and done on each page. Nothing here imports Streamlit.

    action ──► state ──► picture, sentences, downloads, link

A page's state is one frozen value. An action is a function from a state to the next one, and raises
`InputError` if it cannot be done. Everything on the page is computed from the state.
"""
