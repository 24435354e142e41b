using System.Reflection;
using static LineController.Core.Model.PlantFeatures;

namespace LineController.Tests.Model;

/// <summary>
/// A fast path is taken for any plant whose <see cref="PlantFeatures"/> it supports. These tests see to it that nothing
/// gets into the model without a flag, since every fast path would then silently ignore it.
/// </summary>
public class PlantFeaturesTests
{
    private const string PlainestLine = """
        line: test
        demand: 1
        machines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.5}]
        """;

    private static readonly Type[] ModelTypes =
    [
        typeof(Plant),
        typeof(Station),
        typeof(Machine),
        typeof(Product),
        typeof(Step),
    ];

    /// <summary>The properties that can change how parts move, with the flags that say when they do.</summary>
    private static readonly Dictionary<string, PlantFeatures> CoveredByFlags = new()
    {
        ["Plant.Products"] = SeveralProducts,
        ["Plant.FailureClock"] = CalendarFailures,
        ["Plant.Blocking"] = BlockingBeforeService,
        ["Plant.Orders"] = PlantFeatures.Orders,
        ["Plant.Calendar"] = Shifts,
        ["Station.Machines"] = ParallelMachines,
        ["Station.Buffer"] = FiniteBuffers,
        ["Station.Transport"] = Transport,
        ["Station.Dispatch"] = PriorityDispatch | PlantFeatures.DueDateDispatch,
        ["Machine.Failures"] = PlantFeatures.Failures,
        ["Machine.Servers"] = ServerBanks,
        ["Machine.Batch"] = Batches,
        ["Machine.Yield"] = Scrap,
        ["Machine.Products"] = SeveralProducts | ParallelMachines,
        ["Machine.Setup"] = Setups,
        ["Machine.Setups"] = Setups,
        ["Product.Demand"] = DemandSchedule,
        ["Product.Route"] = Revisits,
        ["Product.Branches"] = PlantFeatures.Assembly,
        ["Product.Priority"] = SeveralProducts,
        ["Product.IsMadeToOrder"] = PlantFeatures.Orders,
        ["Step.Yield"] = Scrap,
        ["Step.Share"] = OptionalSteps,
        ["Step.Rework"] = PlantFeatures.Rework,
        ["Station.Share"] = OptionalSteps,
        ["Station.Rework"] = PlantFeatures.Rework,
        ["Plant.Crews"] = Crews,
        ["Plant.InitialWip"] = InitialWip,
        ["Machine.Maintenance"] = PlantFeatures.Maintenance,
        ["Machine.RepairedBy"] = Crews,
        ["Machine.SetUpBy"] = Crews,
        ["Machine.OperatedBy"] = Crews,
        ["Machine.OperatorTime"] = Crews,
    };

    /// <summary>The properties that no fast path need know of through a flag, with the reason.</summary>
    private static readonly Dictionary<string, string> NeedNoFlag = new()
    {
        ["Plant.Id"] = "It is only a name.",
        ["Plant.TimeUnit"] = "It scales all times alike.",
        ["Plant.Costs"] = "It weighs results, and moves no part.",
        ["Plant.Stations"] = "Every plant has them.",
        ["Plant.Machines"] = "It is worked out from the stations.",
        ["Plant.Control"] = "The policy is chosen apart from the plant, and has a seam of its own in PolicyRule.",
        ["Station.Id"] = "It is only a name.",
        ["Machine.Id"] = "It is only a name.",
        ["Machine.Name"] = "It is only a name.",
        ["Machine.CycleTime"] = "Every job has one.",
        ["Machine.Availability"] = "It is worked out from the failures.",
        ["Machine.IsManual"] = "It says how a live line knows of the machine, which works like any other.",
        ["Machine.PartsPerCount"] = "It says how a live line reads the counters. How parts move is in the batch.",
        ["Machine.CounterBits"] = "It says how a live line reads the counters.",
        ["Product.Id"] = "It is only a name.",
        ["Step.Station"] = "Every step has one.",
        ["Step.CycleTime"] = "Every job has a cycle time, and the layout says whose it is.",
    };

    /// <summary>Changes to the plainest line, each with all the features that it brings.</summary>
    private static readonly Example[] Examples =
    [
        WithProducts(SeveralProducts, "{id: A, demand: 0.1}, {id: B, demand: 0.1}"),
        WithProducts(Revisits, "{id: A, demand: 0.1, route: [M1, M2, M1]}"),
        WithProducts(Scrap, "{id: A, demand: 0.1, route: [M1, {machine: M2, yield: 0.9}]}"),
        new(
            PlantFeatures.Assembly,
            """
            line: test
            machines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.5}, {id: M3, cycleTime: 0.5}]
            products: [{id: A, demand: 1, branches: [[M1], [M2]], route: [M3]}]
            """
        ),
        new(
            ParallelMachines,
            """
            line: test
            demand: 1
            machines: [{id: cell, machines: [{id: M1, cycleTime: 0.5}, {id: M2, cycleTime: 0.7}]}]
            """
        ),
        WithKeysOnSecondMachine(ServerBanks, "servers: 2"),
        WithKeysOnSecondMachine(Batches, "batch: {min: 1, max: 2}"),
        WithKeysOnSecondMachine(Setups, "setup: 1"),
        WithKeysOnSecondMachine(Setups, "setups: [{from: test, to: test, time: 1}]"),
        WithKeysOnSecondMachine(Scrap, "yield: 0.9"),
        WithKeysOnSecondMachine(PlantFeatures.Failures, "mttf: 10, mttr: 1"),
        WithKeysOnSecondMachine(FiniteBuffers, "buffer: 0"),
        WithKeysOnSecondMachine(Transport, "transport: 1"),
        WithKeysOnSecondMachine(PriorityDispatch, "dispatch: priority"),
        WithKeysOnSecondMachine(PlantFeatures.DueDateDispatch, "dispatch: due-date"),
        WithKeysOnSecondMachine(PlantFeatures.DueDateDispatch, "dispatch: criticalRatio"),
        WithKeysOnSecondMachine(PlantFeatures.Rework, "rework: {share: 5%, to: M1}"),
        WithKeysOnSecondMachine(OptionalSteps, "share: 10%"),
        WithKeysOnSecondMachine(PlantFeatures.Failures | FailureModes, "failures: [{id: jam, mttf: 10, mttr: 1}]"),
        WithKeysOnSecondMachine(PlantFeatures.Maintenance, "maintenance: [{every: 100, takes: 10}]"),
        new(Crews, PlainestLine.Replace("id: M2", "id: M2, operatedBy: hands") + "\ncrews: [{id: hands, size: 1}]"),
        WithSection(InitialWip, "initialWip: {M2: 3}"),
        new(
            CalendarFailures | PlantFeatures.Failures,
            """
            line: test
            demand: 1
            failureClock: calendar
            machines: [{id: M1, cycleTime: 0.5, mttf: 10, mttr: 1}]
            """
        ),
        WithSection(None, "failureClock: calendar"),
        WithSection(BlockingBeforeService, "blocking: before"),
        WithSection(PlantFeatures.Orders, "orders: [{quantity: 5}]"),
        WithSection(Shifts, "calendar: {timeZone: UTC, start: 2027-01-04, shifts: [{from: '06:00', to: '14:00'}]}"),
        new(DemandSchedule, PlainestLine.Replace("demand: 1", "demand: [{from: 0, rate: 1}, {from: 8h, rate: 0.5}]")),
    ];

    public static TheoryData<string> Flags => [.. Enum.GetNames<PlantFeatures>().Except([nameof(None)])];

    [Fact]
    public void Every_property_of_the_model_has_a_flag_or_a_reason_to_need_none()
    {
        var unlisted = PublicProperties().Except(ListedProperties()).ToList();

        Assert.True(
            unlisted.Count == 0,
            $"""
            Not listed in {nameof(PlantFeaturesTests)}: {string.Join(", ", unlisted)}.
            A fast path is taken for any plant whose PlantFeatures it supports. So it would silently ignore a property
            that no flag stands for, and give wrong results.
            If the property can change how parts move, add a flag to PlantFeatures, set it in PlantFeatureSet.Find, and
            list the property beside it in {nameof(CoveredByFlags)}.
            If it cannot, list it with the reason in {nameof(NeedNoFlag)}.
            """
        );
    }

    [Fact]
    public void The_lists_name_only_properties_that_exist_and_none_twice()
    {
        Assert.Empty(ListedProperties().Except(PublicProperties()));
        Assert.Distinct(ListedProperties());
        Assert.DoesNotContain(None, CoveredByFlags.Values);
    }

    [Fact]
    public void The_plainest_line_has_no_feature() => Assert.Equal(None, FeaturesOf(PlainestLine));

    [Theory]
    [MemberData(nameof(Flags))]
    public void Every_flag_has_a_line_file_that_shows_it(string name)
    {
        var flag = Enum.Parse<PlantFeatures>(name);

        Assert.True(
            Examples.Any(example => example.Features.HasFlag(flag)),
            $"Add a small line file that has {name} to {nameof(Examples)}, to show that PlantFeatureSet.Find finds it."
        );
    }

    [Fact]
    public void Each_line_file_is_found_to_have_its_features_and_no_others() =>
        Assert.All(Examples, example => Assert.Equal(example.Features, FeaturesOf(example.Text)));

    private static PlantFeatures FeaturesOf(string lineFile) => new Layout(Lines.Parse(lineFile)).Features;

    private static IEnumerable<string> ListedProperties() => CoveredByFlags.Keys.Concat(NeedNoFlag.Keys);

    private static IEnumerable<string> PublicProperties()
    {
        foreach (var type in ModelTypes)
        {
            foreach (var property in type.GetProperties(BindingFlags.Public | BindingFlags.Instance))
                yield return $"{type.Name}.{property.Name}";
        }
    }

    private static Example WithProducts(PlantFeatures features, string products) =>
        new(features, PlainestLine.Replace("demand: 1", $"products: [{products}]"));

    private static Example WithKeysOnSecondMachine(PlantFeatures features, string keys) =>
        new(features, PlainestLine.Replace("id: M2", $"id: M2, {keys}"));

    private static Example WithSection(PlantFeatures features, string section) =>
        new(features, $"{PlainestLine}\n{section}");

    private sealed record Example(PlantFeatures Features, string Text);
}
