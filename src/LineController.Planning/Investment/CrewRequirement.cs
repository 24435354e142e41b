using LineController.Core.Model;

namespace LineController.Planning.Investment;

/// <summary>A crew's need for at least one member while any machine calls on it.</summary>
/// <param name="Crew">The crew's index in the catalogue.</param>
/// <param name="CallingTypes">The indices of the types of machine that call on it.</param>
/// <param name="OtherCallers">The machines that call on it at stations that the catalogue does not mention.</param>
internal sealed record CrewRequirement(int Crew, int[] CallingTypes, Machine[] OtherCallers)
{
    public bool IsMetBy(ReadOnlySpan<int> counts) => counts[Crew] > 0 || !IsCalledOn(counts);

    private bool IsCalledOn(ReadOnlySpan<int> counts)
    {
        foreach (var type in CallingTypes)
        {
            if (counts[type] > 0)
                return true;
        }
        return OtherCallers.Length > 0;
    }
}
