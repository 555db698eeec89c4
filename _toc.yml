format: jb-book
root: book/intro
chapters:
  - file: book/chapters/measles
