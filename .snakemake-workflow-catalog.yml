usage:
  mandatory-flags:
    desc: None is needed. The default target regenerates the paper, or analyses your data sets.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
