namespace LineController.Benchmarks.Policies;

/// <summary>The shape of a plant. <see cref="RecipeWriter"/> draws its figures, with the name as the seed.</summary>
/// <param name="Load">
/// The mean demand over what the busiest machine can make, allowing for repairs and maintenance but not setups.
/// </param>
internal sealed record PlantRecipe(string Name, int Machines, double Load)
{
    /// <summary>The machine, counted from 1, that is busiest and slowest to repair. Null makes all alike.</summary>
    public int? Bottleneck { get; init; }

    public int Products { get; init; } = 1;

    /// <summary>The usual length of a setup, in minutes. One part is demanded in a minute.</summary>
    public double Setup { get; init; }

    /// <summary>The only machine that has setups. Null gives them to all.</summary>
    public int? SetupsOnlyOn { get; init; }

    /// <summary>Whether going back to an earlier product takes longer, as from a dark paint to a light one.</summary>
    public bool SetupsDependOnSequence { get; init; }

    /// <summary>The busiest machine's load in a peak of all products. Null keeps demand steady.</summary>
    public double? PeakLoad { get; init; }

    /// <summary>Whether each product has its peak at a time of its own.</summary>
    public bool PeaksTakeTurns { get; init; }

    /// <summary>The machines that stop for maintenance, counted from 1. They do so one at a time.</summary>
    public IReadOnlyList<int> Maintained { get; init; } = [];

    /// <summary>The machines that each product visits, counted from 1. Null takes all down the line.</summary>
    public IReadOnlyList<int[]>? Routes { get; init; }
}
