using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>The line file as it now stands, and the numbers for its policy if it leaves them open.</summary>
/// <param name="Shortfall">Why the line cannot meet its demand, if it cannot.</param>
internal sealed record Configured(LineSource Source, WorkedOut? WorkedOut = null, string? Shortfall = null) : LineInput
{
    // A log has no heartbeats, so its machines never count as silent, and its permits are seldom repeated.
    private static readonly TimeSpan ImportedSilence = TimeSpan.FromDays(36_500);
    private static readonly TimeSpan ImportedPermitTtl = TimeSpan.FromHours(1);

    /// <summary>By product: rates that an operator has set in place of the file's.</summary>
    public IReadOnlyDictionary<string, double>? Demand { get; init; }

    /// <summary>By product: who set that rate, and when.</summary>
    public IReadOnlyDictionary<string, Authorship>? DemandSet { get; init; }

    /// <summary>The <see cref="LiveLine.Rules"/> of the service that journaled this. Version 1 did not say.</summary>
    public int? Rules { get; init; }

    /// <summary>By machine: figures measured on the running line, adopted in place of the file's.</summary>
    public IReadOnlyDictionary<string, MachineMeans>? Adopted { get; init; }

    /// <summary>The inputs come from another system's log.</summary>
    public bool? IsImported { get; init; }

    /// <summary>
    /// The plant with the operator's demand and the adopted figures. Its policy's numbers are open if the file leaves
    /// them so.
    /// </summary>
    public Plant Described()
    {
        var inFile = LineFile.Parse(Source).Plant;
        var plant = inFile.WithMachines(machine => WithAdoptedFigures(machine, inFile.TimeUnit));
        plant = plant with { Products = [.. plant.Products.Select(WithOperatorsDemand)] };
        if (IsImported != true)
            return plant;

        return plant with
        {
            Control = plant.Control with { Silence = ImportedSilence, PermitTtl = ImportedPermitTtl },
        };
    }

    /// <summary>The plant as the line runs it, with the numbers that were worked out.</summary>
    public Plant WithNumbers()
    {
        var plant = Described();
        return WorkedOut is null ? plant : plant with { Control = WorkedOut.Complete(plant.Control) };
    }

    private Machine WithAdoptedFigures(Machine machine, TimeUnit unit) =>
        Adopted?.GetValueOrDefault(machine.Id)?.ApplyTo(machine, unit) ?? machine;

    private Product WithOperatorsDemand(Product product)
    {
        if (Demand is null || !Demand.TryGetValue(product.Id, out var rate))
            return product;
        return product with { Demand = [new DemandRate(From: 0, rate)] };
    }
}

/// <summary>Numbers for a policy that its line file leaves open. Journals store them as JSON.</summary>
/// <param name="Method">Where the numbers come from: one of the constants below.</param>
internal sealed record WorkedOut(
    string Method,
    IReadOnlyDictionary<string, double> HedgingPoint,
    IReadOnlyDictionary<string, double> Cap,
    IReadOnlyDictionary<string, int> Cards
)
{
    /// <summary>From the formulas alone.</summary>
    public const string Estimate = "estimate";

    /// <summary>From a search on the twin.</summary>
    public const string Tuning = "tuning";

    /// <summary>Kept from before the last change, while new ones are worked out.</summary>
    public const string Earlier = "earlier";

    // Version 1 had none of the following. Null leaves what the line file gives.
    public IReadOnlyDictionary<string, int>? Lot { get; init; }

    public IReadOnlyList<string>? Sequence { get; init; }

    public double? Cycle { get; init; }

    public IReadOnlyDictionary<string, double>? LookAhead { get; init; }

    public string? Bottleneck { get; init; }

    public double? BottleneckWeight { get; init; }

    public IReadOnlyDictionary<string, int>? Rope { get; init; }

    public static WorkedOut From(string method, ControlSettings settings) =>
        new(method, settings.HedgingPoint, settings.Cap, settings.Cards)
        {
            Lot = settings.Lot.Count > 0 ? settings.Lot : null,
            Sequence = settings.Sequence.Count > 0 ? settings.Sequence : null,
            Cycle = settings.Cycle,
            LookAhead = settings.LookAhead.Count > 0 ? settings.LookAhead : null,
            Bottleneck = settings.Bottleneck,
            BottleneckWeight = settings.Bottleneck is null ? null : settings.BottleneckWeight,
            Rope = settings.Rope.Count > 0 ? settings.Rope : null,
        };

    public ControlSettings Complete(ControlSettings open) =>
        open with
        {
            HedgingPoint = HedgingPoint,
            Cap = Cap,
            Cards = Cards,
            Lot = Lot ?? open.Lot,
            Sequence = Sequence ?? open.Sequence,
            Cycle = Cycle ?? open.Cycle,
            LookAhead = LookAhead ?? open.LookAhead,
            Bottleneck = Bottleneck ?? open.Bottleneck,
            BottleneckWeight = BottleneckWeight ?? open.BottleneckWeight,
            Rope = Rope ?? open.Rope,
        };
}

/// <summary>Who did something, and when. Journals store it as JSON.</summary>
internal sealed record Authorship(string By, DateTimeOffset Since);
