using LineController.Core.Files;
using LineController.Service.Signals;

namespace LineController.Service.Sites;

/// <summary>Reads where one machine's permits go.</summary>
/// <param name="machine">The machine's keys in the site file.</param>
internal sealed class PermitReader(TagReader tagReader, InputFields machine)
{
    private static readonly PermitField[] AllFields = Enum.GetValues<PermitField>();

    /// <summary>Returns no tags for a machine that has no permit.</summary>
    /// <param name="hasSeveralSteps">The permit has to say which of them the machine is to load.</param>
    /// <param name="needsWindow">The line file asks for a window that the PLC cannot know by itself.</param>
    public List<PermitTag> Read(bool hasSeveralSteps, bool needsWindow)
    {
        if (machine["permit"] is not { } permit)
            return [];

        var fields = permit.Fields([.. AllFields.Select(SiteSyntax.Word)]);
        if (fields["message"] is { } message)
            return [ReadMessage(message, isAlone: permit.Map.Count == 1)];

        if (fields["mayLoad"] is not null || fields["watchdog"] is not null)
            return RequireOneDevice(ReadFlag(fields, hasSeveralSteps), permit);

        // Without seq a PLC cannot tell a fresh permit from one that was left there when the service stopped.
        string[] requiredKeys = hasSeveralSteps ? ["loadUntil", "seq", "product", "step"] : ["loadUntil", "seq"];
        foreach (var key in requiredKeys)
            fields.Required(key, "…");
        if (needsWindow)
            fields.Required("window", "…");

        return RequireOneDevice(ReadEachField(fields), permit);
    }

    private static List<PermitTag> RequireOneDevice(List<PermitTag> tags, InputNode permit)
    {
        if (tags.TrueForAll(entry => entry.Tag.IsOnDeviceOf(tags[0].Tag)))
            return tags;
        throw permit.Error(
            "The fields of a permit go to different sources or units.",
            "They are written together, so give them one."
        );
    }

    private List<PermitTag> ReadFlag(InputFields fields, bool hasSeveralSteps)
    {
        var flag = fields.Required("mayLoad", "'coil:0'");
        if (hasSeveralSteps)
        {
            throw flag.Error(
                "This machine has to be told what to load, and a flag cannot say that.",
                "Give it the permit rule, with loadUntil, seq, product and step."
            );
        }

        var tags = ReadEachField(fields);
        if (tags[0].Field == PermitField.MayLoad && tags.TrueForAll(entry => tagReader.CanCarryFlag(entry.Tag)))
            return tags;
        throw flag.Error(
            "mayLoad takes the place of the permit's other fields, in a bit or a number of a modbus or s7 source.",
            "Write 'permit: {mayLoad: …, watchdog: …}', or map loadUntil and seq."
        );
    }

    private PermitTag ReadMessage(InputNode message, bool isAlone)
    {
        var tag = tagReader.ReadPermitTag(message, machine);
        if (isAlone && tagReader.CanCarryMessage(tag))
            return new PermitTag(PermitField.Message, tag);

        throw message.Error(
            "message is the whole permit on a topic of a json source.",
            "Write 'permit: {message: {topic: …}}', or map each field."
        );
    }

    private List<PermitTag> ReadEachField(InputFields fields)
    {
        var tags = new List<PermitTag>();
        foreach (var field in AllFields)
        {
            if (fields[SiteSyntax.Word(field)] is { } node)
                tags.Add(new PermitTag(field, tagReader.ReadPermitTag(node, machine)));
        }
        return tags;
    }
}
