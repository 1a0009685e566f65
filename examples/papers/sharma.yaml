format: 1
kind: claims
name: Sharma
source: MSc thesis, University of Alberta, 1986
claims:
  - include: sharma/chapter_2.yaml
  - include: sharma/chapter_3.yaml
  - include: sharma/chapters_4_5.yaml
  - include: sharma/reserve_supply.yaml
  - include: sharma/appendix_c.yaml
  - include: sharma/appendices_d_f.yaml
  - include: sharma/appendix_g.yaml
