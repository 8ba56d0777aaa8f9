# Defaults for the Tecton objects of this feature repo.
defaults:
  batch_feature_view:
    tecton_materialization_runtime: 1.2.13
  stream_feature_view:
    tecton_materialization_runtime: 1.2.13
  feature_table:
    tecton_materialization_runtime: 1.2.13
