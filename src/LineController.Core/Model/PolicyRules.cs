namespace LineController.Core.Model;

/// <summary>Finds the <see cref="PolicyRule"/> of each <see cref="Policy"/>.</summary>
internal static class PolicyRules
{
    // The rules are found by their base class. So the model does not depend on them, and needs no list of them.
    private static readonly Dictionary<Policy, PolicyRule> ByPolicy = typeof(PolicyRule)
        .Assembly.GetTypes()
        .Where(type => type.IsSubclassOf(typeof(PolicyRule)) && !type.IsAbstract)
        .Select(type => (PolicyRule)Activator.CreateInstance(type)!)
        .ToDictionary(rule => rule.Policy);

    /// <summary>The policies that have numbers to find: hedging, and then its rivals.</summary>
    public static IReadOnlyList<PolicyRule> Tunable { get; } =
    [
        .. ByPolicy
            .Values.Where(rule => rule.IsTunable)
            .OrderByDescending(rule => rule.Policy == Policy.Hedging)
            // Programs may know the first four by their places in a comparison.
            .ThenBy(rule => rule.Policy > Policy.BaseStock)
            .ThenBy(rule => rule.Name, StringComparer.Ordinal),
    ];

    public static PolicyRule Rule(this Policy policy)
    {
        if (!ByPolicy.TryGetValue(policy, out var rule))
            throw new ArgumentOutOfRangeException(nameof(policy), $"No {nameof(PolicyRule)} is written for {policy}.");
        return rule;
    }

    /// <summary>The policy as the line file spells it.</summary>
    public static string Word(this Policy policy) => policy.Rule().Name;
}
