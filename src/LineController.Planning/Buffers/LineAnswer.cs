namespace LineController.Planning.Buffers;

/// <summary>The buffers for a line, with what is proved about them and what the twin makes with them.</summary>
/// <param name="Searched">What the search for a proof ended with: on the sample, or on the line's exact chain.</param>
/// <param name="Confirmation">The final answer, which may have other places. Null if there is none.</param>
internal sealed record LineAnswer(Allocation Searched, Confirmation? Confirmation)
{
    /// <summary>The throughput that the sample was asked for. Null if there was no target, or no sample.</summary>
    public double? TargetOnSample { get; init; }

    /// <summary>Null unless the method was the bounding procedure.</summary>
    public PlaceBounds? Bounds { get; init; }
}
