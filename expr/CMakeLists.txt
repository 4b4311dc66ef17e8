isard_folder(expr USES support)
