isard_folder(model USES data expr priors)
