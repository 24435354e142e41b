namespace LineController.Planning.Investment.Optimisation;

/// <summary>The ways to search for plans. The names are those of the --search option.</summary>
internal enum SearchKind
{
    /// <summary>Evaluates every plan.</summary>
    Enumerate,

    /// <summary>Simulates every configuration, and finds the cheapest plan by backward induction.</summary>
    Induction,

    /// <summary>Starts from a rough plan, and moves to the cheapest plan near it until none is cheaper.</summary>
    Marginal,

    /// <summary>Evolves a front of cost against quality by NSGA-II.</summary>
    Genetic,
}
