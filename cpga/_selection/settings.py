"""Every tunable number of analyze's selection, with its source.

"Prior" marks a statement of belief that was made before any series was scored. "Chosen" marks a
value that was picked on the evaluation's real series and simulations: the ablation study of
`make evaluation` changes each of those in turn, and reports what is gained or lost.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    # The scale and the outliers.
    min_length: int = 16  # A shorter series gets no scale, cycle or score test. Chosen.
    scale_margin: float = 12  # Logarithms must lower -2 log L by this much. Chosen.
    log_offset: float = 0.1  # Data with zeros get this share of their mean added first. Chosen.
    count_mean: float = 30  # Up to this mean, overdispersed whole numbers are counts. Chosen.
    outlier_quantile: float = 0.9  # Deviations up to this quantile are common. Chosen.
    outlier_factor: float = 1.5  # An outlier is so many times as large as those. Chosen.
    tied_share: float = 0.25  # A series is tied if one value makes up more of it. Chosen.

    # Cycles.
    huber: float = 3  # Errors are clipped at this many standard deviations. Chosen.
    neighbours: int = 10  # Fourier frequencies on each side that give a background. Chosen.
    harmonic_penalty: float = 4  # This is AIC's penalty for a harmonic's two parameters.
    max_harmonics: int = 84  # A week of hours has so many.
    cycle_margin: float = 10  # A cycle must gain this much more than its harmonics cost. Chosen.
    search_penalty: float = 4  # An unknown period pays this for each log of its turns. Chosen.
    cycle_share: float = 0.05  # A cycle with a smaller share of the variance is ignored. Chosen.
    min_turns: float = 1.85  # Two years of data, less a few weeks, still show the year twice.
    sightings_a_harmonic: int = 20  # A harmonic needs so many clusters of values. Chosen.
    sideband_share: float = 0.06  # A peak this near to a cycle's frequency belongs to it. Chosen.
    many_turns: float = 8  # A cycle with fewer must also fit better than changes do. Chosen.
    max_unknown_cycles: int = 3  # So many may be found besides the calendar's. Chosen.
    max_multiple: int = 6  # A spectral peak may be up to this harmonic of its cycle. Chosen.

    # Steps.
    widths: tuple[int, ...] = (1, 2, 4, 9, 19, 39, 79)  # They double, and are odd for medians.
    max_mean_width: int = 4  # Wider windows take medians. Chosen.
    min_windows: int = 12  # A width is used if the series holds it so many times. Chosen.
    min_scale_window: int = 40  # A local scale comes from at least so many contrasts. Chosen.
    local_scale_slack: float = 1.3  # It is divided by this, to allow for its own error. Chosen.
    long_gap: float = 4  # A gap of more than so many usual spacings widens a contrast. Chosen.
    max_df: float = 20  # No series' tail is taken to be lighter than this Student's t. Chosen.
    plateau_window: int = 10  # A plateau has three windows of this length on each side. Chosen.
    plateau_share: float = 0.7  # Their medians keep this share of the jump apart. Chosen.
    plateau_df: float = 7  # A plateau is judged by a tail no heavier than this. Chosen.
    pareto_index: float = 4  # Steps that mask each other are judged by this tail. Chosen.
    min_fading_length: int = 150  # In a shorter series, only a plateau is a step. Chosen.

    # The marginal likelihood.
    n_blocks: int = 100  # A longer series is averaged down to at most this length. Chosen.
    max_proposed: int = 8  # A search proposes at most so many changes; grading may add more.
    patience: int = 50  # A search stops after so many generations with no gain. Chosen.
    min_blocks: int = 3  # Two changes of one kind are at least so many blocks apart. Chosen.
    ramp_blocks: int = 4  # A ramp takes so many blocks. Prior.
    slope_unit: float = 1 / 8  # A slope's size is its rise over this share of the record. Prior.
    kind_shares: tuple[float, ...] = (1 / 2, 1 / 4, 1 / 4)  # Steps, ramps and bends. Prior.
    size_scales: tuple[float, ...] = (2.5, 10)  # A size's s.d., in those of the noise. Prior.
    # The noise's first and second partial autocorrelations, and the second's weights. Prior.
    first_partials: tuple[float, ...] = (-0.3, 0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.88, 0.94, 0.98, 0.998)
    second_partials: tuple[float, ...] = (0, -0.4, -0.8)
    second_weights: tuple[float, ...] = (0.65, 0.2, 0.15)
    max_steady_partial: float = 0.7  # Noise with a higher first partial wanders. Prior.
    heavy_share: float = 0.2  # This share of wandering noise has heavy-tailed innovations. Chosen.
    heavy_df: float = 2  # They follow Student's t with these degrees of freedom. Chosen.
    same_place_log_odds: float = 4  # A bend that loses less at a shift is part of it. Chosen.

    # From odds to an answer.
    even_odds_pvalue: float = 0.05  # The p-value is this over the odds. Checked by simulation.
    score_test_share: float = 0.2  # Each score test gets this share of alpha. Chosen.
    min_cusum: float = 2.5  # Terms with a smaller CUSUM could not pass, and are not graded.
    screening_alpha: float = 0.05  # A stage builds on what passed at this, whatever alpha is.
    hold_pvalue: float = 0.001  # A step this sure is held, and others are graded again. Chosen.
    turn_pvalue: float = 0.5  # A step that fails by less than this starts a phase. Chosen.
    steady_probability: float = 2 / 3  # A series is steady if that is so probable. Chosen.

    # The final model.
    min_walk_partial: float = 0.9  # With more persistent noise, the errors are a walk. Prior.
    max_fitted_harmonics: int = 24  # A fit's cost grows with the square of their number.
    max_outliers: int = 99  # With more, they are the series' own behaviour.
    max_periodic_length: int = 4000  # Beyond this, seasonal errors are too slow to fit unasked.
    max_level_error: float = 0.5  # A level may miss its values by so many residual s.d. Chosen.
