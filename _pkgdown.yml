template:
  bootstrap: 5

home:
  sidebar:
    structure: [license, citation]

reference:
  - title: What are the clusters?
    contents: [find_clusters, plot.sigclust_consensus]
  - title: Are these clusters real?
    contents: [sigclust, sigclust-class, plot.sigclust, sigclust_pairwise, plot.sigclust_pairwise]
  - title: How many clusters are there?
    contents:
      - shc
      - shcutree
      - plot.shc
      - tidy.shc
      - diagnostic
      - sigclust_divisive
      - sigclust_merge
      - tidy.sigclust_divisive
      - glance.sigclust_divisive
  - title: By which genes?
    contents: [sigclust_markers, plot.sigclust_markers]
  - title: Are they in another cohort?
    contents:
      - cluster_model
      - predict.sigclust_model
      - validate_clusters
      - clusterRepro
      - tidy.clusterRepro
      - cluster_quality
  - title: Building blocks
    contents: [null_eigval, cluster_index, filter_genes, augment.sigclust]
  - title: Data and options
    contents:
      [sigclustr-data, sigclustr-warnings, leukaemia, simulated_cells, study_data, sigclustr-package]

articles:
  - title: Guides
    navbar: ~
    contents: [sigclustr, subtypes, cells, cohorts, migration, methods, benchmarks]
  - title: The papers, reproduced
    navbar: The papers, reproduced
    contents: [tcga, reproducibility, simulations]
