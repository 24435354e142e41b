using LineController.Planning.Investment.Evaluation;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>The plans that a study allows, and the moves that lead from one plan to another.</summary>
internal sealed class PlanSpace
{
    // Stands for the missing side of a change that only adds or only removes a machine.
    private const int NoType = -1;

    // The chances that a child of two parents gets a first mutation, and that any child gets one more.
    private const double FirstMutationChance = 0.6;
    private const double FurtherMutationChance = 0.4;

    private readonly CapacityStudy study;
    private readonly int decisionCount;
    private readonly int typeCount;
    private readonly List<MachineRequirement> requirements;
    private readonly List<CrewRequirement> crewRequirements;

    // The sets of decisions that one change may apply to: each decision alone, and each with all that follow it.
    private readonly int[][] scopes;

    public PlanSpace(CapacityStudy study, DecisionSchedule decisions)
    {
        this.study = study;
        decisionCount = decisions.Count;
        typeCount = study.Types.Count;
        requirements = [.. study.Requirements()];
        crewRequirements = [.. study.CrewRequirements()];
        scopes = [.. ScopesOfChange(decisions)];
    }

    /// <summary>How many plans there are, counting those that leave a product with no machine.</summary>
    public double Size
    {
        get
        {
            var choicesPerDecision = study.Types.Aggregate(1.0, (count, type) => count * (type.MaxCount + 1));
            return Math.Pow(choicesPerDecision, decisionCount);
        }
    }

    /// <summary>How many configurations there are at most. Some of them may leave a product with no machine.</summary>
    public double ConfigurationCount =>
        Enumerable.Range(0, typeCount).Aggregate(1.0, (count, type) => count * CountsOf(type).Count());

    /// <summary>How many configurations are one change away from another, at most.</summary>
    public int ChangeCount => SingleChanges().Count();

    /// <summary>Every configuration that can make every product.</summary>
    public List<int[]> AllConfigurations() =>
        [.. Combinations.CartesianProduct(Enumerable.Range(0, typeCount).Select(CountsOf)).Where(MeetsRequirements)];

    /// <summary>A configuration, and those that can make every product and are one change away from it.</summary>
    public IEnumerable<int[]> ConfigurationsNear(int[] counts) =>
        SingleChanges().Select(change => Apply(change, counts, scope: [0])).Where(MeetsRequirements).Prepend(counts);

    /// <summary>
    /// A configuration with one more of every type that it has, and one with one fewer but never none.
    /// </summary>
    public int[][] ConfigurationsOneSizeFrom(int[] counts)
    {
        return [Resized(by: 1), Resized(by: -1)];

        int[] Resized(int by) =>
            [.. counts.Zip(study.Types, (count, type) => count == 0 ? 0 : Math.Clamp(count + by, 1, type.MaxCount))];
    }

    /// <summary>Every plan that can make every product, made lazily.</summary>
    public IEnumerable<int[]> AllPlans()
    {
        var choices = AllConfigurations();
        foreach (var decisions in Combinations.CartesianProduct(Enumerable.Repeat(choices, decisionCount)))
            yield return [.. decisions.SelectMany(counts => counts)];
    }

    /// <summary>
    /// The plans with one machine more, one fewer, or one of another type in its place, either for one decision or from
    /// that decision on.
    /// </summary>
    public IEnumerable<int[]> Neighbours(int[] plan)
    {
        foreach (var scope in scopes)
        {
            foreach (var change in SingleChanges())
            {
                var neighbour = Apply(change, plan, scope);
                if (study.SplitPlan(neighbour).All(MeetsRequirements) && !neighbour.SequenceEqual(plan))
                    yield return neighbour;
            }
        }
    }

    /// <summary>
    /// Makes a child of two plans, by crossover in half of all cases, and then by a few random changes.
    /// </summary>
    public int[] Breed(int[] mother, int[] father, Random random)
    {
        var isCopyOfMother = random.Next(2) == 0;
        var child = Cross(mother, father, fatherShare: isCopyOfMother ? 0 : 0.5, random);

        var mutationChance = isCopyOfMother ? 1 : FirstMutationChance;
        while (random.NextDouble() < mutationChance)
        {
            var change = RandomChange(random);
            child = Apply(change, child, scopes[random.Next(scopes.Length)]);
            mutationChance = FurtherMutationChance;
        }

        Repair(child, random);
        return child;
    }

    /// <summary>
    /// Gives the plan a machine of a random able type wherever it leaves a product with none, and staffs its crews.
    /// </summary>
    public void Repair(int[] plan, Random random)
    {
        for (var decision = 0; decision < decisionCount; decision++)
        {
            var counts = plan.AsSpan(decision * typeCount, typeCount);
            foreach (var requirement in requirements)
            {
                if (requirement.IsMetBy(counts))
                    continue;

                var allowedTypes = Array.FindAll(requirement.Types, type => study.Types[type].MaxCount > 0);
                counts[allowedTypes[random.Next(allowedTypes.Length)]] = 1;
            }
        }
        StaffCrews(plan);
    }

    /// <summary>Gives one member to each crew that has nobody while a machine of the plan calls on it.</summary>
    public void StaffCrews(int[] plan)
    {
        for (var first = 0; first < plan.Length; first += typeCount)
        {
            var counts = plan.AsSpan(first, typeCount);
            foreach (var requirement in crewRequirements)
            {
                if (!requirement.IsMetBy(counts))
                    counts[requirement.Crew] = 1;
            }
        }
    }

    private static IEnumerable<int[]> ScopesOfChange(DecisionSchedule decisions)
    {
        for (var decision = 0; decision < decisions.Count; decision++)
        {
            yield return [decision];

            var fromHereOn = decisions.DecisionsFrom(decision);
            if (fromHereOn.Length > 1)
                yield return fromHereOn;
        }
    }

    /// <summary>The counts that a type may have. It cannot be left out if no other does its work.</summary>
    private IEnumerable<int> CountsOf(int type)
    {
        var least = requirements.Exists(requirement => requirement.Types.SequenceEqual([type])) ? 1 : 0;
        return Enumerable.Range(least, study.Types[type].MaxCount + 1 - least);
    }

    private bool MeetsRequirements(int[] counts) =>
        requirements.TrueForAll(requirement => requirement.IsMetBy(counts))
        && crewRequirements.TrueForAll(requirement => requirement.IsMetBy(counts));

    private bool AreAlternatives(int type, int otherType) => type != otherType && GroupOf(type) == GroupOf(otherType);

    /// <summary>
    /// The types of one station form a group, numbered as the station. Each crew is a group of its own.
    /// </summary>
    private int GroupOf(int type) =>
        study.Types[type] is MachineType machine ? machine.Station : study.Plant.Stations.Count + type;

    private IEnumerable<Change> SingleChanges()
    {
        for (var added = 0; added < typeCount; added++)
            yield return new Change(Removed: NoType, added);

        for (var removed = 0; removed < typeCount; removed++)
        {
            yield return new Change(removed, Added: NoType);
            for (var added = 0; added < typeCount; added++)
            {
                if (AreAlternatives(removed, added))
                    yield return new Change(removed, added);
            }
        }
    }

    /// <summary>Each station's machines come whole from one parent, as they only make sense together.</summary>
    private int[] Cross(int[] mother, int[] father, double fatherShare, Random random)
    {
        var groups = Enumerable.Range(0, Enumerable.Range(0, typeCount).Max(GroupOf) + 1);
        var isFromFather = groups.Select(_ => random.NextDouble() < fatherShare).ToList();
        var child = new int[mother.Length];
        for (var gene = 0; gene < child.Length; gene++)
            child[gene] = isFromFather[GroupOf(gene % typeCount)] ? father[gene] : mother[gene];

        return child;
    }

    private Change RandomChange(Random random)
    {
        var type = random.Next(typeCount);

        // NoType is listed twice, so that plain buying and selling stay common where a station has many types.
        var alternatives = Enumerable.Range(0, typeCount).Where(other => AreAlternatives(type, other));
        int[] partners = [.. alternatives, NoType, NoType];
        var partner = partners[random.Next(partners.Length)];

        var removesType = random.Next(2) == 0;
        return removesType ? new Change(type, partner) : new Change(partner, type);
    }

    /// <summary>
    /// Returns a copy of the plan with the change made in these decisions, as far as the bounds allow.
    /// </summary>
    private int[] Apply(Change change, int[] plan, int[] scope)
    {
        int[] changed = [.. plan];
        foreach (var decision in scope)
        {
            var counts = changed.AsSpan(decision * typeCount, typeCount);
            if (change.Removed != NoType)
                counts[change.Removed] = Math.Max(counts[change.Removed] - 1, 0);
            if (change.Added != NoType)
                counts[change.Added] = Math.Min(counts[change.Added] + 1, study.Types[change.Added].MaxCount);
        }
        StaffCrews(changed);
        return changed;
    }

    /// <summary>One machine fewer of one type, and one more of another. Either may be <see cref="NoType"/>.</summary>
    private readonly record struct Change(int Removed, int Added);
}
