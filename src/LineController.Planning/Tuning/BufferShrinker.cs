using LineController.Core.Model;

namespace LineController.Planning.Tuning;

/// <summary>
/// Makes buffers as small as they can be while the cost stays close to that with unlimited ones. It cuts them all
/// together first, and then one at a time for as long as the budget lasts.
/// </summary>
internal sealed class BufferShrinker
{
    // How much dearer than unlimited buffers the chosen ones may be. The aim is 1% on new streams, and what was chosen
    // for passing on these does a little worse there.
    private const double CostTolerance = 0.007;

    // Campaigns, peaks and a bottleneck's stops fill buffers in rare surges, of which a trial sees few.
    private const double CostToleranceWithSurges = 0.002;

    private const int TrialsInBudget = 24;
    private const int MostEnlargements = 4;
    private const int MostBisections = 8;
    private const int MarginOnShortRuns = 2;

    private readonly ControlSettings settings;
    private readonly Dictionary<string, int> fewestPlaces;
    private readonly TrialRunner trials;
    private readonly double until;
    private readonly TrialRound round;
    private readonly Trial unlimited;

    // Whether sizes were good enough, by the sizes as text.
    private readonly Dictionary<string, bool> verdicts = [];

    /// <param name="fewestPlaces">By station id: the buffers to size, and the least that each may get.</param>
    /// <param name="until">The share of the budget that may be gone afterwards.</param>
    public BufferShrinker(
        ControlSettings settings,
        Dictionary<string, int> fewestPlaces,
        TrialRunner trials,
        double until
    )
    {
        this.settings = settings;
        this.fewestPlaces = fewestPlaces;
        this.trials = trials;
        this.until = until;
        round = trials.PlanRound(TrialStreams.BufferSizing, (until - trials.Spent) / TrialsInBudget, settings);
        unlimited = trials.TryWithLevels(settings, round);
    }

    private bool CanAffordTrial => trials.CanAfford(round, until);

    public Dictionary<string, int> Shrink()
    {
        // Runs that are mostly start-up never see the jams of a full plant, so they would approve of too little.
        if (!trials.OutlastsFilling(round))
            return SizesExceeded(share: 0)
                .ToDictionary(buffer => buffer.Key, buffer => MarginOnShortRuns * buffer.Value);

        var sizes = CutAllTogether(AmpleSizes());
        for (var cut = 0.2; cut > 0.01; cut /= 2)
        {
            foreach (var station in fewestPlaces.Keys)
                sizes = CutOne(sizes, station, cut);
        }
        return sizes;
    }

    // The highest levels that were sampled. The run may have gone higher between samples, so they may have to grow.
    private Dictionary<string, int> AmpleSizes()
    {
        var sizes = SizesExceeded(share: 0);
        for (var enlargement = 0; enlargement < MostEnlargements && !IsGoodEnough(sizes); enlargement++)
            sizes = sizes.ToDictionary(buffer => buffer.Key, buffer => buffer.Value + buffer.Value / 2 + 1);
        return sizes;
    }

    // Each buffer is cut to the level that it went above for some share of the time. That share is found by bisection.
    private Dictionary<string, int> CutAllTogether(Dictionary<string, int> sizes)
    {
        var goodShare = 1e-4;
        var badShare = 0.8;
        for (var bisection = 0; bisection < MostBisections && CanAffordTrial; bisection++)
        {
            var share = Math.Sqrt(goodShare * badShare);
            var smaller = SizesExceeded(share);
            if (IsGoodEnough(smaller))
            {
                goodShare = share;
                sizes = smaller;
            }
            else
            {
                badShare = share;
            }
        }
        return sizes;
    }

    // Takes this share off one buffer again and again, until the cost suffers.
    private Dictionary<string, int> CutOne(Dictionary<string, int> sizes, string station, double cut)
    {
        while (sizes[station] > fewestPlaces[station] && CanAffordTrial)
        {
            var places = Math.Max((int)(sizes[station] * (1 - cut)), fewestPlaces[station]);
            var smaller = new Dictionary<string, int>(sizes) { [station] = places };
            if (!IsGoodEnough(smaller))
                break;
            sizes = smaller;
        }
        return sizes;
    }

    private Dictionary<string, int> SizesExceeded(double share)
    {
        var levels = unlimited.LevelsExceeded(share);
        return fewestPlaces.ToDictionary(buffer => buffer.Key, buffer => Math.Max(levels[buffer.Key], buffer.Value));
    }

    private bool IsGoodEnough(Dictionary<string, int> sizes)
    {
        var key = string.Join(' ', sizes.Values);
        if (!verdicts.TryGetValue(key, out var isGoodEnough))
        {
            var cost = trials.Try(settings, round, sizes).Objective;
            var hasSurges = settings.HasLineCampaigns || settings.LookAhead.Count > 0 || settings.BottleneckWeight > 1;
            isGoodEnough = cost <= unlimited.Objective * (1 + (hasSurges ? CostToleranceWithSurges : CostTolerance));
            verdicts[key] = isGoodEnough;
        }
        return isGoodEnough;
    }
}
