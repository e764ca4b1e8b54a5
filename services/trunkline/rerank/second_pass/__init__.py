"""The second pass: the search's best paths and the decoder's own texts, ranked together.

The two fail differently. The search knows an application's names and nothing else, and the
decoder knows English and not the names. This stage follows any acoustic model's own calibration,
so that it also serves heads that users have adapted.
"""
