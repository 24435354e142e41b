using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>How well the demand has to be served, where that takes the place of a cost of backlog.</summary>
/// <param name="Share">Of the time, that with no backlog. For a fill rate it is a share of the demand.</param>
internal sealed record ServiceAim(double Share, bool IsFillRate)
{
    /// <summary>Whether a trial aims above the fill rate by its own error.</summary>
    public bool AllowsForError { get; private init; }

    /// <summary>Null if the aim is the least cost.</summary>
    /// <exception cref="ArgumentException">The options have two aims.</exception>
    public static ServiceAim? Of(TuneOptions options) =>
        (options.ServiceLevel, options.FillRate) switch
        {
            (null, null) => null,
            ({ } level, null) => new ServiceAim(level, IsFillRate: false),
            (null, { } fillRate) => new ServiceAim(fillRate, IsFillRate: true),
            _ => throw new ArgumentException("Give a service level or a fill rate, and not both.", nameof(options)),
        };

    /// <summary>
    /// The aim of one stage of tuning. Stock targets that just reached a fill rate on their own streams would miss it
    /// on every other set of new ones, so the trial that sets them allows for its error.
    /// </summary>
    /// <param name="canShift">False for a policy whose stock is among the numbers of the fine search.</param>
    public ServiceAim On(TrialStreams streams, bool canShift)
    {
        var setsStock = canShift
            ? streams == TrialStreams.StockTarget
            : streams is TrialStreams.FineSearch or TrialStreams.Choice;
        return this with { AllowsForError = IsFillRate && setsStock };
    }

    /// <summary>Whether the runs are clearly below the aim. A fill rate has to hold for each product.</summary>
    public bool IsMissedBy(SimulationResult result) =>
        IsFillRate ? ProductsBelowFillRate(result).Any() : result.ServiceLevel!.Value.IsBelow(Share);

    /// <summary>The ids of the products whose fill rate is clearly below the share.</summary>
    public IEnumerable<string> ProductsBelowFillRate(SimulationResult result) =>
        result.Products.Where(product => product.Value.FillRate?.IsBelow(Share) == true).Select(product => product.Key);
}
