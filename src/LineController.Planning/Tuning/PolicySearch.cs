using LineController.Core.Model;
using LineController.Planning.Search;

namespace LineController.Planning.Tuning;

/// <summary>
/// One search for a policy's numbers. Call <see cref="Search"/>, then <see cref="SizeBuffers"/> if they are wanted, and
/// then <see cref="Finish"/>. The first two run until a given share of the budget is gone.
/// </summary>
internal sealed class PolicySearch
{
    // How many trials of each stage the whole search could pay for. A plain search gives each stage half of it.
    private const int CoarseTrials = 250;
    private const int FineTrials = 70;
    private const int ChoiceTrials = 40;

    // Where there are refinements, the shares of the search that are gone when each stage ends.
    private const double PlainEndsAt = 0.15;
    private const double ScreeningEndsAt = 0.45;
    private const double CoarseEndsAt = 0.55;
    private const double FineEndsAt = 0.93;

    // Steps of a refinement's logarithms.
    private const double LeastLogStep = 0.05;
    private const double CoarseLogStep = 0.3;
    private const double FineLogStep = 0.1;
    private const double WidestLog = 3;

    private readonly Layout layout;
    private readonly TuningParameters parameters;
    private readonly IReadOnlyDictionary<string, double> estimatedHedgingPoint;
    private readonly List<Refinement> refinements;

    // Null unless the line file has all its numbers, and they can be held against those that are found.
    private readonly Candidate? inFile;

    // The best that there was before each kind of refinement was tried.
    private readonly List<Candidate> superseded = [];

    private Candidate best;

    /// <param name="keepsRefinements">Whether those that the plant has stay as they are.</param>
    public PolicySearch(Plant plant, TuneOptions options, bool keepsRefinements = false)
    {
        var given = plant.Control;
        var rule = given.Policy.Rule();
        Scope = new TuningScope(plant);

        layout = new Layout(Scope.ToJudge(plant) with { Control = given.WithRefinementsOf(new ControlSettings()) });

        var estimated = FirstGuess.For(layout.Plant with { Control = given.WithPolicy(Policy.Hedging) });
        estimatedHedgingPoint = estimated.HedgingPoint;
        parameters = rule.TuningParametersFor(layout);
        Trials = new TrialRunner(layout.Plant with { Control = estimated }, Scope, options);

        refinements = [.. rule.RefinementsFor(layout)];
        if (keepsRefinements)
            refinements.RemoveAll(refinement =>
                refinement.IsRequired ? given.Cycle is not null : refinement.IsIn(given)
            );

        best = new Candidate(Own: [], Refinements: [], LogFactors: [])
        {
            Given = keepsRefinements ? given : null,
            StockTargets = NoStock,
        };
        best = refinements.Where(refinement => refinement.IsRequired).Aggregate(best, (all, one) => all.With(one));
        refinements.RemoveAll(refinement => refinement.IsRequired);

        if (given.IsComplete && parameters.VectorOf(given) is { } own)
            inFile = new Candidate(own, Refinements: [], LogFactors: []) { Given = given, StockTargets = NoStock };
    }

    public TuningScope Scope { get; }

    public TrialRunner Trials { get; }

    private double[] NoStock => new double[layout.Plant.Products.Count];

    /// <summary>
    /// Takes long strides on short runs, and then short strides on long runs of other streams, so that little is fitted
    /// to chance. Between the two it tries each refinement, and keeps those that pay.
    /// </summary>
    public void Search(double until)
    {
        var starts = parameters
            .Starts(estimatedHedgingPoint)
            .Select(own => best with { Own = parameters.Legalise(own) })
            .ToList();
        var longStride = starts[0].Own.DefaultIfEmpty().Average() / 2;

        // A refinement can hold parts back so that the plant slowly falls behind. In a run that is mostly start-up,
        // that looks like a saving of WIP. So a large plant on a small budget gets the plain policy.
        var hasRefinements = refinements.Count > 0 && Trials.OutlastsFilling(CoarseRound(starts[0], until));

        best = WithStockTargets(starts[0], until);
        starts = starts.ConvertAll(start => start with { StockTargets = best.StockTargets });
        var plainEndsAt = (hasRefinements ? PlainEndsAt : 0.5) * until;
        best = Minimise(starts, CoarseRound(best, until), longStride, CoarseLogStep, plainEndsAt).Candidate;
        best = WithStockTargets(best, until);

        if (hasRefinements)
        {
            TryRefinements(longStride / 2, until);
            best = WithStockTargets(best, until);
            best = Minimise(
                [best],
                CoarseRound(best, until),
                longStride / 2,
                FineLogStep,
                CoarseEndsAt * until
            ).Candidate;
        }

        // A single machine has nothing to vary but its stock target.
        if (best.Vector.Length > 0)
        {
            var fineRound = Trials.PlanRound(TrialStreams.FineSearch, until / FineTrials, TrialSettings(best));
            var shortStride = best.Own.DefaultIfEmpty().Average() / 6;
            best = Minimise(
                [best],
                fineRound,
                shortStride,
                FineLogStep,
                (hasRefinements ? FineEndsAt : 1) * until
            ).Candidate;
        }

        best = WithStockTargets(best, until);
        KeepBest(until);
    }

    /// <summary>Sizes for the buffers that the plant leaves open. It has none for those that stay unlimited.</summary>
    public Dictionary<string, int> SizeBuffers(double until) =>
        new BufferSizer(layout, TrialSettings(best), Trials).SizeOpenBuffers(until);

    /// <summary>
    /// The settings found, with their stock targets. Those come from one long trial, because a quantile is the noisiest
    /// thing in the search.
    /// </summary>
    public ControlSettings Finish(IReadOnlyDictionary<string, int> buffers, double share)
    {
        var settings = TrialSettings(best);
        var trial = Trials.Try(settings, Trials.PlanRound(TrialStreams.StockTarget, share, settings), buffers);
        return best.After(trial).ToSettings(parameters);
    }

    // Each refinement gets a short search of its own, and is held against the best so far on the same streams.
    private void TryRefinements(double stride, double until)
    {
        var left = refinements.Count;
        foreach (var rivals in refinements.GroupBy(refinement => refinement.Kind))
        {
            var without = best;
            superseded.Add(without);
            var round = CoarseRound(without.With(rivals.First()), until);
            var leastCost = Trials.Try(TrialSettings(without), round).Objective;
            foreach (var refinement in rivals)
            {
                var start = WithStockTargets(without.With(refinement), until);
                Candidate[] starts = parameters.FreshStart is { } fresh ? [start with { Own = fresh }, start] : [start];
                var endsAt = Trials.Spent + (ScreeningEndsAt * until - Trials.Spent) / left--;
                var (found, cost) = Minimise(starts, round, stride, CoarseLogStep, endsAt);
                if (cost < leastCost)
                    (best, leastCost) = (found, cost);
            }
        }
    }

    // A search can be led astray by chance. On new streams, what it found has to beat what there was without it.
    private void KeepBest(double until)
    {
        List<Candidate> rivals = [.. superseded, best];
        if (inFile is not null)
            rivals.Insert(0, WithStockTargets(inFile, until));
        if (rivals.Count == 1)
            return;

        var slowest = rivals.MaxBy(rival => rival.Refinements.Count + (rival.Given is null ? 0 : 0.5))!;
        var round = Trials.PlanRound(TrialStreams.Choice, until / ChoiceTrials, TrialSettings(slowest));
        best = rivals.MinBy(rival => Trials.Try(TrialSettings(rival), round).Objective)!;
    }

    // It starts afresh. From the targets of settings that fell behind, a trial would see nothing but a growing stock.
    private Candidate WithStockTargets(Candidate candidate, double until)
    {
        if (Scope.Horizon is null)
            return candidate;

        var withoutStock = candidate with { StockTargets = NoStock };
        return withoutStock.After(Trials.Try(TrialSettings(withoutStock), CoarseRound(candidate, until)));
    }

    private TrialRound CoarseRound(Candidate like, double until) =>
        Trials.PlanRound(TrialStreams.CoarseSearch, until / CoarseTrials, TrialSettings(like));

    /// <param name="starts">They have the same refinements.</param>
    /// <param name="stride">The first step of the policy's own numbers.</param>
    /// <param name="logStride">That of the refinements' numbers.</param>
    private (Candidate Candidate, double Cost) Minimise(
        IReadOnlyList<Candidate> starts,
        TrialRound round,
        double stride,
        double logStride,
        double until
    )
    {
        var shape = starts[0];
        var variables = shape.Vector.Length;
        var ownChains = parameters.Chains.Select(chain =>
            chain.Select(place => shape.LogFactors.Length + place).ToArray()
        );
        var ofRefinements = PatternSearch.AlongChains(variables, shape.PlacesOfRefinements());
        var ofPolicy = PatternSearch.AlongChains(variables, ownChains);

        // The search has one least step, so the directions of logarithms are scaled to it.
        var logScale = LeastLogStep / parameters.LeastStep;
        var directions = ofRefinements.Select(direction => Array.ConvertAll(direction, weight => logScale * weight));
        var ownStep = Math.Round(stride / parameters.LeastStep) * parameters.LeastStep;
        var firstSteps = ofRefinements.Select(_ => logStride / logScale).Concat(ofPolicy.Select(_ => ownStep));

        var search = new PatternSearch([.. directions, .. ofPolicy], parameters.LeastStep, vector =>
            Legalise(shape.At(vector)).Vector
        );
        var (point, cost) = search.Minimise(
            starts.Select(start => start.Vector),
            [.. firstSteps],
            vector => Trials.Try(TrialSettings(shape.At(vector)), round).Objective,
            () => Trials.CanAfford(round, until)
        );
        return (shape.At(point), cost);
    }

    private Candidate Legalise(Candidate candidate) =>
        candidate with
        {
            Own = parameters.Legalise(candidate.Own),
            LogFactors =
            [
                .. candidate.LogFactors.Select(log => Math.Round(Math.Clamp(log, -WidestLog, WidestLog), 3) + 0.0),
            ],
        };

    private ControlSettings TrialSettings(Candidate candidate) => candidate.ToSettings(parameters);
}
