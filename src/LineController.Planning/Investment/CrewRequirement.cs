namespace LineController.Planning.Investment;

/// <summary>A crew's need for at least one member while any machine calls on it.</summary>
/// <param name="Crew">The crew's index in the catalogue.</param>
/// <param name="CallingTypes">The indices of the types of machine that call on it.</param>
/// <param name="OtherCallers">How many machines call on it at stations that the catalogue does not mention.</param>
internal sealed record CrewRequirement(int Crew, int[] CallingTypes, int OtherCallers)
{
    /// <summary>How many machines call on the crew.</summary>
    public int Callers(ReadOnlySpan<int> counts)
    {
        var callers = OtherCallers;
        foreach (var type in CallingTypes)
            callers += counts[type];

        return callers;
    }

    public bool IsMetBy(ReadOnlySpan<int> counts) => counts[Crew] > 0 || Callers(counts) == 0;
}
