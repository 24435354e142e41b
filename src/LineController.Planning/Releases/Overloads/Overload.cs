namespace LineController.Planning.Releases.Overloads;

/// <summary>A period in which a station is given more work than it can do. The names are keys of --json.</summary>
/// <param name="From">With <paramref name="To"/>: in time units from the start.</param>
/// <param name="Load">The work, over the time that there is for it.</param>
internal sealed record Overload(string Station, OverloadKind Kind, double From, double To, double Load);

/// <summary>What causes an <see cref="Overload"/>. The names are values of --json.</summary>
internal enum OverloadKind
{
    /// <summary>Some releases come too close together. Those before or after them leave time.</summary>
    Peak,

    /// <summary>The releases as a whole come faster than the station works.</summary>
    Lasting,

    /// <summary>Orders cannot all be made between their release and their due times.</summary>
    DueTimes,
}
