"""The settings for each set, as `python -m benchmarks.baselines.sphinx.tuning` prints them."""

from benchmarks.baselines.sphinx.decoder import Settings

SETTINGS = {
    "an4": Settings(folding=1.0, remove_noise=False, wip=0.0001, silprob=1.0, beam_power=1.5),
    "an4-16k": Settings(wip=0.01, silprob=0.1, beam_power=0.7),
    "digit": Settings(folding=0.2),
    "phone-number": Settings(dither=0.01, remove_noise=False, wip=0.01, silprob=0.1),
    "spelling": Settings(dither=0.03, folding=0.2, wip=0.0001, silprob=0.1),
    "coffee": Settings(folding=0.2, remove_noise=False, beam_power=1.5),
    "coffee-12db": Settings(folding=1.0, silprob=0.1, beam_power=1.5),
    # The search prefers a garbage weight of 1e-5, which loses about a fifth of the answers. This
    # one accepts nearly as many as Trunkline, so that the false accepts can be compared.
    "yes-no": Settings(wip=0.0001, beam_power=1.5, garbage=1e-30),
    "calls": Settings(
        folding=0.2,
        padding_seconds=0.2,
        remove_noise=False,
        lw=8.5,
        wip=0.0001,
        bestpath=True,
        general_share=0.05,
    ),
}
