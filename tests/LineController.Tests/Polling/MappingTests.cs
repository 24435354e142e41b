using LineController.Service.Protocols.Polling;
using LineController.Service.Sites;

namespace LineController.Tests.Polling;

/// <summary>Addresses and types in a site file, and the requests that they lead to.</summary>
public class MappingTests
{
    private const string Modbus = "modbus: 10.0.0.7";
    private const string S7 = "s7: 10.0.0.8";

    // As a float, 0x4048F5C3 is 3.14.
    [Theory]
    [InlineData("type: uint32", "00 01 00 02", 65_538)]
    [InlineData("type: uint32, wordOrder: lowFirst", "00 02 00 01", 65_538)]
    [InlineData("type: UDINT, wordOrder: BADC", "01 00 02 00", 65_538)]
    [InlineData("type: uint32, wordOrder: dcba", "02 00 01 00", 65_538)]
    [InlineData("type: int32", "FF FF FF FE", -2)]
    [InlineData("type: int16, wordOrder: lowFirst", "FF FE", -2)]
    [InlineData("", "FF FE", 65_534)]
    [InlineData("type: float32", "40 48 F5 C3", (double)3.14f)]
    [InlineData("type: real, wordOrder: CDAB", "F5 C3 40 48", (double)3.14f)]
    public void A_value_is_read_and_written_in_its_type_and_order(string keys, string hex, double value)
    {
        var layout = TagOf(Modbus, $"{{register: 'holding:4', {keys}}}").Layout;
        var bytes = Convert.FromHexString(hex.Replace(" ", ""));

        Assert.Equal(value, layout.Decode(bytes));
        Assert.Equal(bytes, layout.Encode(value));
    }

    [Theory]
    [InlineData(Modbus, "{register: 'holding:4', type: text, length: 4}", "41423100")]
    [InlineData(S7, "{address: DB1.DBB4, type: string, length: 4}", "040341423100")]
    public void Text_lies_as_its_protocol_has_it(string source, string tag, string hex)
    {
        var layout = TagOf(source, tag).Layout;

        Assert.Equal(hex, Convert.ToHexString(layout.Encode("AB1")));
        Assert.Equal("AB1", layout.Decode(Convert.FromHexString(hex)));
        Assert.Throws<FormatException>(() => layout.Encode("ABCDE"));
    }

    [Fact]
    public void A_float_that_is_no_number_is_no_value()
    {
        var tag = TagOf(Modbus, "{register: 'input:0', type: float32}");

        Assert.Contains("holds no number", tag.Read([0x7F, 0xC0, 0, 0]).Problem);
    }

    [Theory]
    [InlineData(S7, "DB10.DBD4", "DB10.DBD4", 4, 4)]
    [InlineData(S7, "'%db10.dbw 2'", "DB10.DBW2", 2, 2)]
    [InlineData(S7, "DB1.DBX3.7", "DB1.DBX3.7", 3, 1)]
    [InlineData(S7, "MD20", "MD20", 20, 4)]
    [InlineData(S7, "E 0.3", "I0.3", 0, 1)]
    [InlineData(S7, "AB4", "QB4", 4, 1)]
    [InlineData(Modbus, "Holding:0x10", "holding:16", 16, 1)]
    [InlineData(Modbus, "{register: 'input:7', type: int32}", "input:7", 7, 2)]
    [InlineData(Modbus, "{register: 'DI:3', unit: 5}", "unit 5 discrete:3", 3, 1)]
    public void Addresses_are_read_as_their_users_write_them(
        string source,
        string text,
        string name,
        int start,
        int count
    )
    {
        var tag = TagOf(source, text);

        Assert.Equal((name, start, count), (tag.ToString(), tag.Range.Start, tag.Range.Count));
    }

    [Theory]
    [InlineData(Modbus, "finished: 40011", "most likely 'holding:10'")]
    [InlineData(Modbus, "finished: 'holding:65536'", "not a Modbus address")]
    [InlineData(Modbus, "finished: {register: 'holding:65535', type: uint32}", "past the last register")]
    [InlineData(Modbus, "finished: {register: 'coil:1', type: uint32}", "one bit")]
    [InlineData(Modbus, "finished: {address: MW0}", "address means nothing")]
    [InlineData(Modbus, "finished: 'holding:0', permit: {loadUntil: 'input:1', seq: 'holding:2'}", "can only be read")]
    [InlineData(
        Modbus,
        "finished: {register: 'holding:0', type: int32}, permit: {loadUntil: 'holding:1', seq: 'holding:2'}",
        "used for something else"
    )]
    [InlineData(
        Modbus,
        "finished: 'holding:0', permit: {loadUntil: 'holding:1', seq: {register: 'holding:2', unit: 2}}",
        "different sources or units"
    )]
    [InlineData(Modbus, "finished: 'holding:0', permit: {mayLoad: 'coil:0', seq: 'holding:2'}", "takes the place of")]
    [InlineData(Modbus, "permit: {mayLoad: 'coil:0'}", "no part counter")]
    [InlineData(
        Modbus,
        "partSensor: 'discrete:0', permit: {loadUntil: 'holding:1', seq: 'holding:2'}",
        "pace it with mayLoad"
    )]
    [InlineData(Modbus, "partSensor: 'discrete:0', stackLight: {green: 'discrete:1'}", "no red lamp")]
    [InlineData(Modbus, "partSensor: 'discrete:0', finished: 'holding:0'", "Keep one of the two")]
    [InlineData(Modbus + ", interval: 100", "finished: 'holding:0'", "with the unit")]
    [InlineData("modbus: 'user@host/path'", "finished: 'holding:0'", "not the address of a device")]
    [InlineData(S7, "finished: '\"Counts\".Good'", "Optimized block access")]
    [InlineData(S7, "finished: M0.8", "not an absolute S7 address")]
    [InlineData(S7, "finished: {address: DB1.DBW0, type: dint}", "Write DB1.DBD0")]
    [InlineData(S7, "finished: MW0, permit: {mayLoad: I0.0}", "is an input")]
    [InlineData(S7, "finished: MW0, permit: {mayLoad: M1.3}", "used for something else")]
    public void A_mistake_is_refused_with_its_fix(string source, string machine, string expected)
    {
        var error = Assert.Throws<InputException>(() => Parse(source, machine));

        Assert.Contains(expected, error.Message);
    }

    [Theory]
    [InlineData("finished: 'holding:40011', permit: {mayLoad: 'coil:0', watchdog: 'coil:1'}", "write 'holding:10'")]
    [InlineData("finished: 'holding:0', permit: {mayLoad: 'coil:0'}", "has no watchdog")]
    [InlineData(
        "finished: {register: 'holding:0', type: uint32}, permit: {loadUntil: 'holding:2', seq: 'holding:3'}",
        "fewer bits"
    )]
    public void What_may_be_meant_gets_a_warning(string machine, string expected)
    {
        var warnings = new List<Problem>();

        Parse(Modbus, machine, warnings);

        Assert.Contains(expected, Assert.Single(warnings).ToString());
    }

    [Theory]
    [InlineData("'holding:4'", "'Gear' cannot be written to a variable of type uint16. Give it 'type: text'")]
    [InlineData("{register: 'holding:4', type: text, length: 4}", "'Shaft' does not fit 4 Latin characters")]
    public void A_product_that_its_variable_cannot_hold_is_refused_before_the_line_runs(string product, string expected)
    {
        var plant = Lines.Parse(
            "line: test\nmachines: [{id: M1, cycleTime: 1}]\nproducts: [{id: Gear, demand: 0.1}, {id: Shaft, demand: 0.1}]"
        );
        var permit = $"{{loadUntil: 'holding:0', seq: 'holding:1', step: 'holding:2', product: {product}}}";
        var site = $"sources: {{plc: {{{Modbus}}}}}\nlines: {{test: {{M1: {{permit: {permit}}}}}}}";

        var error = Assert.Throws<InputException>(() => SiteFile.Parse(site, "site.yaml", [plant], []));

        Assert.Contains(expected, error.Message);
    }

    [Fact]
    public void Requests_hold_every_tag_whole_keep_to_the_limit_and_are_as_few_as_can_be()
    {
        var random = new Random(1);
        for (var round = 0; round < 50; round++)
        {
            // No gap is too wide to be read across, so only the limit of 125 registers ends a request.
            var starts = Enumerable.Range(0, 40).Select(index => 9 * index + random.Next(7)).ToList();
            var tags = starts.ConvertAll(start => TagOf(Modbus, $"{{register: 'holding:{start}', type: uint32}}"));

            var blocks = ReadBlock.Plan(tags.OrderBy(_ => random.Next()));

            Assert.Equal(tags, blocks.SelectMany(block => block.Tags));
            Assert.All(blocks, block => Assert.InRange(block.Range.Count, 2, 125));
            Assert.All(blocks, block => Assert.Equal(block.Tags[^1].Range.End, block.Range.End));
            Assert.Equal(3, blocks.Count);
        }
    }

    private static Site Parse(string source, string machine, List<Problem>? warnings = null) =>
        SiteFile.Parse(
            $"mode: control\nsources: {{plc: {{{source}}}}}\nlines: {{test: {{M1: {{{machine}}}}}}}",
            "site.yaml",
            [Lines.Case5(1, [5], machines: 2)],
            warnings ?? []
        );

    private static MemoryTag TagOf(string source, string tag) =>
        (MemoryTag)Parse(source, $"finished: {tag}").Machines[0].Signals[0].Tag;
}
