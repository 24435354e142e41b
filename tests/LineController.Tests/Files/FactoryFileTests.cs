namespace LineController.Tests.Files;

/// <summary>What is said of mistakes in rework, shares, failure modes, maintenance, crews and initial WIP.</summary>
public class FactoryFileTests
{
    [Theory]
    [InlineData("rework: 100%", "no part would ever get through")]
    [InlineData("rework: {share: 5%, to: M9}", "There is no machine 'M9'")]
    [InlineData("rework: {share: 5%, to: M3}", "does not come before it")]
    [InlineData("rework: {to: M1}", "share is missing")]
    [InlineData("share: 0", "none is sent back to it")]
    [InlineData("share: 0, rework: {share: 5%, to: M2}", "none is sent back to it")]
    [InlineData("share: 120%", "Give a share")]
    [InlineData("mttf: 5, failures: [{id: jam, mttf: 5, mttr: 1}]", "mttf stands beside failures")]
    [InlineData("failures: [{id: jam, mttf: 5}]", "mttr is missing")]
    [InlineData("failures: [{id: jam, mttf: 5, mttr: 1}, {id: Jam, mttf: 5, mttr: 1}]", "listed twice")]
    [InlineData("repairedBy: fiters", "Did you mean")]
    [InlineData("operatorTime: 5s", "without operatedBy")]
    [InlineData("maintenance: [{takes: 5}]", "either by the calendar or by parts")]
    [InlineData("maintenance: [{every: 50, everyParts: 10, takes: 5}]", "either by the calendar or by parts")]
    [InlineData("maintenance: [{every: 10, takes: 10}]", "leaves no time for work")]
    [InlineData("maintenance: [{from: 10, to: 5}]", "does not end after it begins")]
    [InlineData("maintenance: [{from: 2027-01-04, takes: 5}]", "has no calendar")]
    public void A_mistake_on_a_machine_is_refused_at_its_line(string keys, string said)
    {
        var refusal = Assert.Throws<InputException>(() => Lines.Parse(Line(second: keys)));

        Assert.Equal(6, refusal.Problems[0].Line);
        Assert.Contains(said, refusal.Message);
    }

    [Theory]
    [InlineData("initialWip: {M1: 2}", "There is no operation with a buffer 'M1'")]
    [InlineData("initialWip: {M3: 5}", "puts 5 parts in front of M3, which has 4 places")]
    [InlineData("products: [{id: A, route: [{machine: M1, share: 50%}, M2]}]", "a route begins there")]
    [InlineData(
        "products: [{id: A, branches: [[M1], [M2]], route: [{machine: M3, rework: {share: 5%, to: M1}}]}]",
        "does not come before it"
    )]
    public void A_mistake_in_a_section_is_refused_at_its_line(string section, string said)
    {
        var refusal = Assert.Throws<InputException>(() => Lines.Parse($"{Line(second: "servers: 1")}\n{section}"));

        Assert.Equal(8, refusal.Problems[0].Line);
        Assert.Contains(said, refusal.Message);
    }

    [Fact]
    public void Rework_goes_to_the_latest_visit_and_a_step_overrules_its_machine()
    {
        var routes = "products: [{id: A, route: [M1, M2, M1, M2, {machine: M2, rework: 0}]}]";

        var operations = new Layout(Lines.Parse($"{Line(second: "rework: {share: 5%, to: m1}")}\n{routes}")).Operations;

        Assert.Equal([null, "A/1", null, "A/3", null], operations.Select(operation => operation.ReworkTo?.Name));
    }

    private static string Line(string second) =>
        $$"""
            line: test
            control: {policy: push}
            crews: [{id: fitters, size: 1}]
            machines:
              - {id: M1, cycleTime: 1}
              - {id: M2, cycleTime: 1, {{second}} }
              - {id: M3, cycleTime: 1, buffer: 4}
            """;
}
