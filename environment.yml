# From the checkout: conda env create -f environment.yml && conda activate clearinglib
name: clearinglib
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14
  - jupyter
  - papermill>=2.7
  - pandas>=2.2
  - matplotlib-base>=3.10
  - nbconvert>=7.16
  - pytest>=8
  - pip
  - pip:
      - -e .[test]  # clearinglib, and the rest of what pyproject.toml declares
