"""Every tunable number of analyze's selection, with its source.

"Prior" marks a statement of belief that was made before any series was scored. "Chosen" marks a
value that was picked on the evaluation's real series and simulations: the ablation study of
`make evaluation` changes each of those in turn, and reports what is gained or lost.
"""

from dataclasses import dataclass

from cpga._models.data.cycle_finder import CycleSettings


@dataclass(frozen=True)
class Settings(CycleSettings):
    # The scale and the outliers.
    min_length: int = 16  # A shorter series gets no scale, cycle or score test. Chosen.
    scale_margin: float = 12  # Logarithms must lower -2 log L by this much. Chosen.
    log_offset: float = 0.1  # Data with zeros get this share of their mean added first. Chosen.
    count_mean: float = 30  # Up to this mean, overdispersed whole numbers are counts. Chosen.
    outlier_quantile: float = 0.9  # Deviations up to this quantile are common. Chosen.
    outlier_factor: float = 1.5  # An outlier is so many times as large as those. Chosen.
    tied_share: float = 0.25  # A series is tied if one value makes up more of it. Chosen.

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
    large_jump: float = 10  # A large jump is so many times the median one. Chosen.
    fading_ranges: float = 3  # Large jumps fade if they add up to so many ranges. Chosen.

    # The marginal likelihood.
    n_blocks: int = 100  # A long series is averaged down to about this length. Chosen.
    max_unblocked: int = 150  # Up to this length, a series is not averaged. Chosen.
    max_held_steps: int = 30  # More steps leave no regime long enough to test. Chosen.
    ar_coefficients: tuple[float, ...] = (0, 0.3, 0.5, 0.7, 0.85, 0.95, 0.998)  # Prior.
    max_steady_coefficient: float = 0.7  # Noise with a higher one wanders. Prior.
    size_scales: tuple[float, ...] = (2, 8, 40)  # A move's s.d., in innovations. Chosen.
    # The share of the total sum of squares that is added to every fit's, and the least share that a
    # move must explain. They keep a smooth series from getting a move for every wiggle. Chosen.
    tested_shares: tuple[float, float] = (0.002, 0.01)
    described_shares: tuple[float, float] = (0.004, 0.015)

    # The search for moves.
    durations: tuple[int, ...] = (1, 2, 3, 4, 6, 8, 12, 16, 22, 30, 40, 52, 68)  # In blocks. Prior.
    short_blocks: int = 4  # A move that takes longer has a bend at each end. Prior.
    kind_shares: tuple[float, ...] = (1 / 2, 1 / 4, 1 / 4)  # Steps, ramps and bends. Prior.
    kind_memory: float = 2  # Those shares are worth so many moves. Prior.
    move_rate: float = 0.9  # The prior odds of one more move. Chosen.
    max_moves: int = 10  # An owner would not name more.
    patience: int = 2  # A search stops after adding so many moves with no gain. Chosen.

    # From odds to an answer.
    even_odds_pvalue: float = 0.05  # The p-value is this over the odds. Checked by simulation.
    score_test_share: float = 0.2  # Each score test gets this share of alpha. Chosen.
    score_scales: tuple[float, ...] = (1, 4)  # A step in a score's terms is smaller. Chosen.
    min_cusum: float = 2.5  # Terms with a smaller CUSUM could not pass, and are not graded.
    screening_alpha: float = 0.05  # A stage builds on what passed at this, whatever alpha is.
    hold_pvalue: float = 0.001  # A step this sure is held, and others are graded again. Chosen.
    wandering_chance: float = 1 / 3  # A series wanders if that is more probable than this. Chosen.

    # The final model.
    min_walk_partial: float = 0.9  # With more persistent noise, the errors are a walk. Prior.
    max_fitted_harmonics: int = 24  # A fit's cost grows with the square of their number.
    max_outliers: int = 99  # With more, they are the series' own behaviour.
    max_periodic_length: int = 4000  # Beyond this, seasonal errors are too slow to fit unasked.
