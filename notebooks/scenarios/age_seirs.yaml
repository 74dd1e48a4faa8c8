# A list or matrix can be set whole, or one entry at a time: beta_3_1 is row 3, column 1.
- name: published
- name: children infect adults as the text says
  beta_3_1: 5e-3
- name: teenagers spread it
  beta_2_2: 2
- name: nobody latent at the start
  E_init: [0, 0, 0, 0]
- name: closed population
  reading: corrected
