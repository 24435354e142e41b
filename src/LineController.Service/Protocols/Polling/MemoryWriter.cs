using System.Collections.Concurrent;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>
/// Writes permits into a device's memory. It writes the mapped cells and no others: only fields that touch each other
/// share a request.
/// </summary>
/// <param name="problems">Where the writer notes why a tag cannot be written.</param>
internal sealed class MemoryWriter(DeviceConnection connection, ConcurrentDictionary<Tag, string> problems)
{
    // The most registers that Modbus writes at once, and fewer bytes than any S7 takes.
    private const int MostCellsInRequest = 123;

    /// <summary>Returns the values as they were written, or null if the permit was not written whole.</summary>
    /// <exception cref="DeviceException">The unit as a whole has failed.</exception>
    public async Task<List<EncodedField>?> WriteAsync(WaitingPermit permit)
    {
        // Half a permit is worse than none.
        var fields = permit.Fields.Select(Encode).OfType<EncodedField>().ToList();
        if (fields.Count < permit.Fields.Count)
            return null;

        // A PLC takes the permit when its seq changes, so that is written once the rest are known to be there.
        List<List<EncodedField>> requests = [.. JoinNeighbours(fields[..^1]), fields[^1..]];
        foreach (var request in requests)
        {
            if (!await TryWriteAsync(request, permit.NotAfter))
                return null;
        }
        return fields;
    }

    private static List<List<EncodedField>> JoinNeighbours(List<EncodedField> fields)
    {
        var requests = new List<List<EncodedField>>();
        foreach (var field in fields.OrderBy(field => field.Tag.Range.Start))
        {
            if (requests is [.., var last] && Continues(last, field))
                last.Add(field);
            else
                requests.Add([field]);
        }
        return requests;
    }

    private static bool Continues(List<EncodedField> request, EncodedField next)
    {
        var (last, range) = (request[^1].Tag, next.Tag.Range);
        var touches = last.Range.Area == range.Area && last.Range.End == range.Start;
        var hasFlag = last.Layout is FlagLayout || next.Tag.Layout is FlagLayout;
        return touches && !hasFlag && range.End - request[0].Tag.Range.Start <= MostCellsInRequest;
    }

    private async Task<bool> TryWriteAsync(List<EncodedField> fields, DateTimeOffset notAfter)
    {
        var range = fields[0].Tag.Range.Joined(fields[^1].Tag.Range);
        try
        {
            await connection.WriteAsync(
                range,
                [.. fields.SelectMany(field => field.Bytes)],
                fields[0].Tag.Bit,
                notAfter
            );
            fields.ForEach(field => problems.TryRemove(field.Tag, out _));
            return true;
        }
        catch (DeviceException error) when (error.Failure.Kind == FailureKind.Overdue)
        {
            // The permit's next repeat stands in for it.
            return false;
        }
        catch (DeviceException error) when (!error.SilencesUnit)
        {
            if (fields is not [var refused])
                return await TryWriteEachAsync(fields, notAfter);

            // A rate is only shown, so a permit is whole without it.
            problems[refused.Tag] = error.Message;
            return refused.Write.Field == PermitField.Rate;
        }
    }

    // That finds the field at fault, and serves a device that writes one register at a time.
    private async Task<bool> TryWriteEachAsync(List<EncodedField> fields, DateTimeOffset notAfter)
    {
        var isWhole = true;
        foreach (var field in fields)
            isWhole &= await TryWriteAsync([field], notAfter);
        return isWhole;
    }

    // Returns null, with the problem noted, if the value cannot go to its variable.
    private EncodedField? Encode(TagWrite write)
    {
        var tag = (MemoryTag)write.Tag;
        try
        {
            var value = write.ValueAs(tag.Layout.Type);

            // Text of an odd length leaves half of its last register.
            var bytes = tag.Layout.Encode(value);
            Array.Resize(ref bytes, tag.Range.ByteCount);
            return new EncodedField(write, value, bytes);
        }
        catch (FormatException error)
        {
            problems[tag] = error.Message;
            return null;
        }
    }
}

/// <summary>One field of a permit, in its variable's own type and as bytes.</summary>
internal sealed record EncodedField(TagWrite Write, object Value, byte[] Bytes)
{
    public MemoryTag Tag => (MemoryTag)Write.Tag;
}
