using LineController.Core.Model;

namespace LineController.Planning.Tuning;

/// <summary>A point of the search: the refinements that are switched on, and all the numbers.</summary>
/// <param name="Own">The policy's own numbers, as its <see cref="TuningParameters"/> have them.</param>
/// <param name="LogFactors">Those of each refinement in turn.</param>
internal sealed record Candidate(double[] Own, IReadOnlyList<Refinement> Refinements, double[] LogFactors)
{
    /// <summary>The line file's own refinements, where they are taken as they stand.</summary>
    public ControlSettings? Given { get; init; }

    /// <summary>
    /// By product: what its trials run with. In the long run any will do, but a schedule begins by building its stock.
    /// </summary>
    public required IReadOnlyList<double> StockTargets { get; init; }

    /// <summary>All its numbers, with those of the refinements first.</summary>
    public double[] Vector => [.. LogFactors, .. Own];

    public Candidate At(double[] vector) =>
        this with
        {
            LogFactors = vector[..LogFactors.Length],
            Own = vector[LogFactors.Length..],
        };

    /// <summary>With one more refinement at its sound start. It comes first, so the search tries it first.</summary>
    public Candidate With(Refinement refinement) =>
        this with
        {
            Refinements = [refinement, .. Refinements],
            LogFactors = [.. new double[refinement.Count], .. LogFactors],
        };

    /// <summary>With the stock targets that a trial of it has found best.</summary>
    public Candidate After(Trial trial) =>
        this with
        {
            StockTargets = [.. StockTargets.Zip(trial.StockTargets, (target, more) => target + more)],
        };

    /// <summary>For each refinement: the places of its numbers in the <see cref="Vector"/>.</summary>
    public IEnumerable<int[]> PlacesOfRefinements()
    {
        var first = 0;
        foreach (var refinement in Refinements)
        {
            yield return [.. Enumerable.Range(first, refinement.Count)];
            first += refinement.Count;
        }
    }

    public ControlSettings ToSettings(TuningParameters parameters)
    {
        var settings = parameters.ToSettings(Own, StockTargets);
        if (Given is not null)
            settings = settings.WithRefinementsOf(Given);
        foreach (var (refinement, places) in Refinements.Zip(PlacesOfRefinements()))
            settings = refinement.ApplyTo(settings, [.. places.Select(place => LogFactors[place])]);
        return settings;
    }
}
