namespace LineController.Core.Model;

/// <summary>One step of one product. The controller keeps a surplus and a hedging point for each.</summary>
internal sealed class Operation
{
    /// <summary>Its index in <see cref="Layout.Operations"/>.</summary>
    public required int Index { get; init; }

    /// <summary>
    /// The station's id where that is unambiguous, as on a serial line. Otherwise the product and the step, as "A/3".
    /// </summary>
    public required string Name { get; init; }

    /// <summary>The index of its product in <see cref="Plant.Products"/>.</summary>
    public required int Product { get; init; }

    /// <summary>Its number in the product, counted from 1 through the branches and then the route.</summary>
    public required int Step { get; init; }

    /// <summary>The index of its station in <see cref="Plant.Stations"/>.</summary>
    public required int Station { get; init; }

    /// <summary>The operations whose parts this one takes: none for raw parts, several for an assembly.</summary>
    public required IReadOnlyList<Operation> Inputs { get; init; }

    /// <summary>The operation that takes this one's parts. Null for the product's last step.</summary>
    public Operation? Next { get; set; }

    /// <summary>One job for each machine that can do this step.</summary>
    public IReadOnlyList<Job> Jobs { get; set; } = [];

    /// <summary>The buffer in which this step's parts wait for <see cref="Next"/>. Null for the last step.</summary>
    public StationBuffer? Output { get; set; }

    /// <summary>The share of arriving parts that take this step. A part that is sent back to it always does.</summary>
    public double Share { get; init; } = 1;

    /// <summary>True if some parts go past this step.</summary>
    public bool IsOptional => Share < 1;

    /// <summary>True if each of its parts stays on its machine until the next operation takes it.</summary>
    public bool HandsOverDirectly => Output is { Places: 0 } && !Next!.IsOptional;

    /// <summary>The next operation that no part goes past, or null if there is none.</summary>
    public Operation? NextForAll => Next is { IsOptional: true } ? Next.NextForAll : Next;

    /// <summary>This operation, and those after it to the end of its route.</summary>
    public IEnumerable<Operation> Onwards
    {
        get
        {
            for (var step = this; step is not null; step = step.Next)
                yield return step;
        }
    }

    /// <summary>The optional steps that follow it in a row. Its parts can go straight into their buffers.</summary>
    public IEnumerable<Operation> MayGoPast => Next is { IsOptional: true } ? [Next, .. Next.MayGoPast] : [];

    /// <summary>The buffers that its parts can go into, rework aside.</summary>
    public IEnumerable<StationBuffer> Destinations =>
        MayGoPast.Prepend(this).Select(step => step.Output).OfType<StationBuffer>();

    /// <summary>The earlier operations whose parts can go past this one, straight into its buffer.</summary>
    public IEnumerable<Operation> SkippedFrom => IsOptional ? [Inputs[0], .. Inputs[0].SkippedFrom] : [];

    /// <summary>
    /// The share of its parts, of those that are not scrapped, that go back to <see cref="ReworkTo"/>.
    /// </summary>
    public double ReworkShare { get; set; }

    /// <summary>This operation or an earlier one. Null if no part is sent back.</summary>
    public Operation? ReworkTo { get; set; }

    /// <summary>True if parts are sent back to this operation, so that it has a rack for them.</summary>
    public bool TakesRework { get; set; }

    /// <summary>
    /// How often it is done for each part that gets past it for good, scrap aside. Rework makes that more than once,
    /// and parts that go past make it less.
    /// </summary>
    public double LoadsPerPart { get; set; } = 1;
}
