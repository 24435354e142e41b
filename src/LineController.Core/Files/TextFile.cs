using System.Text;
using System.Text.Unicode;

namespace LineController.Core.Files;

/// <summary>The one place where users' files become bytes, and bytes become text.</summary>
internal static class TextFile
{
    public const int MaxBytes = 4 << 20;

    public static byte[] ReadBytes(string path)
    {
        if (Directory.Exists(path))
            throw new InputException(path, null, "This is a folder.", "Give the path of a file.");
        try
        {
            // Read rather than ask for the length: a pipe has none.
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
            using var bytes = new MemoryStream();
            var block = new byte[64 << 10];
            for (int read; bytes.Length <= MaxBytes && (read = stream.Read(block)) > 0;)
                bytes.Write(block, 0, read);
            return bytes.Length <= MaxBytes
                ? bytes.ToArray()
                : throw new InputException(path, null, $"The file is larger than the limit of {MaxBytes >> 20} MB.", "Is it the right file?");
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException(path, null, "There is no such file.", "Check the path.");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(path, null, $"The file cannot be read: {e.Message}", "Check its permissions.");
        }
    }

    /// <summary>Unicode in any of its forms; failing that, Windows-1252, which the caller is told of.</summary>
    public static string Decode(byte[] bytes, string path, ICollection<Problem> warnings)
    {
        Encoding? unicode = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };
        var text = (unicode ?? CodePagesEncodingProvider.Instance.GetEncoding(1252)!).GetString(bytes);
        // DOS ends a file with Ctrl-Z.
        text = text.TrimStart('\uFEFF').TrimEnd('\x1A', '\0').Replace("\r\r\n", "\n").Replace("\r\n", "\n").Replace('\r', '\n');
        if (text.Contains('\0'))
            throw new InputException(path, null, "This is not a text file.", "Is it the right file?");
        if (unicode is null)
        {
            var line = text.AsSpan(0, text.AsSpan().IndexOfAnyExceptInRange('\0', '\x7F')).Count('\n') + 1;
            warnings.Add(new Problem(path, line, "The file is not Unicode, so it was read as Windows-1252.", "If names look wrong, save it as UTF-8."));
        }
        return text;
    }
}
