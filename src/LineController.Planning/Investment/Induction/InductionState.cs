using System.Numerics;

namespace LineController.Planning.Investment.Induction;

/// <summary>All of the past that bears on later decisions, once a decision's period is over.</summary>
/// <param name="Decision">That decision.</param>
/// <param name="Profiles">By type: the machines that there are, with their ages.</param>
/// <param name="Spent">The sum of the purchases so far. It stays zero if the study has no budget.</param>
/// <param name="ShortNodes">
/// A bit for each of its nodes whose scenarios have already fallen short, and so add no further risk.
/// </param>
internal sealed record InductionState(int Decision, AgeProfile[] Profiles, double Spent, BigInteger ShortNodes);

/// <summary>Says which states share a solution.</summary>
/// <param name="comparesAges">If false, states with the same counts do. There are then far fewer to solve.</param>
internal sealed class StateComparer(bool comparesAges) : IEqualityComparer<InductionState>
{
    public bool Equals(InductionState? x, InductionState? y)
    {
        if (x is null || y is null)
            return ReferenceEquals(x, y);

        if (x.Decision != y.Decision || x.Spent != y.Spent || x.ShortNodes != y.ShortNodes)
            return false;

        for (var type = 0; type < x.Profiles.Length; type++)
        {
            if (!AreAlike(x.Profiles[type], y.Profiles[type]))
                return false;
        }
        return true;
    }

    public int GetHashCode(InductionState state)
    {
        var hash = HashCode.Combine(state.Decision, state.Spent, state.ShortNodes);
        foreach (var profile in state.Profiles)
            hash = HashCode.Combine(hash, comparesAges ? profile.GetHashCode() : profile.Count);

        return hash;
    }

    private bool AreAlike(AgeProfile first, AgeProfile second) =>
        comparesAges ? ReferenceEquals(first, second) : first.Count == second.Count;
}
