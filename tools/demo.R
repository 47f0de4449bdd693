library(sigclustr)
cat("\nAre B-cell and T-cell leukaemia two clusters?\n\n")
print(sigclust(leukaemia$expression, labels = leukaemia$lineage, method = "pursuit"))
