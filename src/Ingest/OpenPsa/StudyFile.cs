using System.Text;
using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;
using Sparewatch.Core.Structures;
using Sparewatch.Ingest.Files;
using Sparewatch.Ingest.Models;

namespace Sparewatch.Ingest.OpenPsa;

/// <summary>The text of a file to analyse, which is a model or a part of an Open-PSA fault tree.</summary>
internal sealed record StudyFile(string Name, string Text)
{
    public const int MaxBytes = 32 << 20;

    public bool IsOpenPsa =>
        Text.AsSpan().TrimStart().StartsWith('<') || Name.EndsWith(".xml", StringComparison.OrdinalIgnoreCase);

    public static StudyFile Read(string path)
    {
        using var stream = InputFile.OpenPath(path);
        var bytes = new byte[
            Math.Min(MaxBytes, stream is { CanSeek: true, Length: > 0 } ? stream.Length : MaxBytes) + 1
        ];
        return Decode(bytes.AsSpan(0, stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false)), path);
    }

    public static StudyFile Decode(ReadOnlySpan<byte> bytes, string name)
    {
        if (bytes.Length > MaxBytes)
        {
            throw new BadInputException($"{name}: the file is larger than the limit of {MaxBytes >> 20} MB");
        }

        // An editor that saves a file as Unicode leaves the old declaration in it, so the declaration counts only for other bytes.
        var text =
            Ascii.IsValid(bytes) && !bytes.ContainsAny((byte)0, (byte)'\r', (byte)0x1A)
                ? Encoding.ASCII.GetString(bytes)
            : !System.Text.Unicode.Utf8.IsValid(bytes) && DeclaredCodePage(bytes) is { } page
                ? TextDecoding.Named(page).GetString(bytes)
            : TextFile.Decode(bytes, name);
        return new StudyFile(name, text);
    }

    /// <param name="top">The gate to study, in Open-PSA files with several at the top.</param>
    public static FaultTree Tree(IReadOnlyList<StudyFile> files, string? top = null)
    {
        if (files is [{ IsOpenPsa: false } only])
        {
            if (top is null)
            {
                return FaultTree.Of(only.Model());
            }

            throw new BadInputException($"{only.Name}: --top names a gate of an Open-PSA file, but this is a model");
        }

        var reader = new OpenPsaReader();
        foreach (var file in files)
        {
            reader.Add(
                file.IsOpenPsa
                    ? file.Text
                    : throw new BadInputException($"{file.Name}: only Open-PSA files can be given together"),
                file.Name
            );
        }

        return reader.Build(top);
    }

    public AssetModel Model()
    {
        if (IsOpenPsa)
        {
            throw new BadInputException($"{Name}: this needs a model file, not an Open-PSA fault tree");
        }

        return ModelReader.Parse(Text, Name);
    }

    private static string? DeclaredCodePage(ReadOnlySpan<byte> bytes)
    {
        var words = Encoding
            .ASCII.GetString(bytes[..Math.Min(bytes.Length, 100)])
            .Split(['"', '\'', '=', ' '], StringSplitOptions.RemoveEmptyEntries);

        if (
            words is ["<?xml", "version", _, "encoding", var name, ..]
            && !name.StartsWith("utf", StringComparison.OrdinalIgnoreCase)
        )
        {
            return name;
        }

        return null;
    }
}
