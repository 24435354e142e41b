using LineController.Benchmarks.Policies.Optimum;

namespace LineController.Benchmarks.Policies;

/// <summary>A plant on which the policies are compared.</summary>
/// <param name="Yaml">Its line file.</param>
internal sealed record BenchmarkPlant(string Name, string Yaml)
{
    /// <summary>Null unless the line is small enough for its optimum to be found.</summary>
    public Truncation? Truncation { get; init; }

    /// <summary>Whether its machines differ. Only small lines say so.</summary>
    public bool IsUneven { get; init; }
}
