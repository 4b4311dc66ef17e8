isard_folder(inference USES priors)
