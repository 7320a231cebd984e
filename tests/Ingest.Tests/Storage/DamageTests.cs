using Sparewatch.Core.Primitives;
using Sparewatch.Ingest.Journal;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Ingest.Tests.Storage;

public sealed class DamageTests : IDisposable
{
    private readonly Folder _folder = new();

    public DamageTests()
    {
        foreach (var group in Enumerable.Range(0, 6))
        {
            _folder.Send(Enumerable.Range(group * 100, 100).Select(second => (Folder.Start.AddSeconds(second), 8.0)));
            if (group == 2)
            {
                _folder.Durable.Checkpoint(kept: false);
            }
        }
    }

    private string Database => Path.Combine(_folder.Path, Store.FileName);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("PRAGMA user_version = 4", "has format version 4, and this Sparewatch reads up to 3; upgrade it")]
    [InlineData("PRAGMA application_id = 7", "is damaged: it is not a Sparewatch store")]
    [InlineData(
        "UPDATE journal SET page = substr(page, 1, 30) WHERE last = 5",
        "is damaged: a checksum does not match"
    )]
    [InlineData("DELETE FROM journal WHERE last = 5", "is damaged: the journal lacks group 5")]
    [InlineData(
        "DELETE FROM snapshot_parts WHERE seq = 3 AND part > 0",
        "is damaged: a snapshot lacks some of its assets"
    )]
    public void A_store_that_is_newer_or_damaged_inside_is_refused_and_left_as_it_is(string damage, string message)
    {
        _folder.Durable.Store.Run(damage);
        _folder.Durable.Dispose();
        AssertRefused(message);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(50)]
    [InlineData(10_000)]
    public void A_store_that_was_cut_short_is_refused_and_left_as_it_is(int bytes)
    {
        _folder.Durable.Dispose();
        File.WriteAllBytes(Database, File.ReadAllBytes(Database)[..bytes]);
        AssertRefused("is damaged");
    }

    [Fact]
    public void A_recording_cut_short_anywhere_is_never_taken_for_whole()
    {
        var whole = Export();
        foreach (
            var length in Enumerable
                .Range(0, whole.Length)
                .Where(length => length % 7 == 0 || length > whole.Length - 10)
        )
        {
            File.WriteAllBytes(_folder.Scratch.PathOf("cut.swr"), whole[..length]);
            Assert.Throws<BadInputException>(() =>
            {
                using var recording = Recordings.Open(_folder.Scratch.PathOf("cut.swr"));
                return recording.Entries().Count();
            });
        }
    }

    [Fact]
    public void A_recording_that_would_pass_its_size_limit_is_refused()
    {
        var whole = Export();
        Assert.Equal(whole, Export(maxBytes: whole.Length));
        Assert.Contains("shorter range", Assert.Throws<BadInputException>(() => Export(whole.Length - 1)).Message);
    }

    [Fact]
    public void A_newer_recording_asks_for_an_upgrade()
    {
        var bytes = Export();
        bytes["Sparewatch recording\r\n\u001a\n".Length] = RecordingFile.FormatVersion + 1;
        File.WriteAllBytes(_folder.Scratch.PathOf("new.swr"), bytes);
        Assert.Contains(
            $"format version {RecordingFile.FormatVersion + 1}",
            Assert.Throws<BadInputException>(() => Recordings.Open(_folder.Scratch.PathOf("new.swr"))).Message
        );
    }

    [Fact]
    public void A_damaged_backup_is_not_restored_and_no_backup_replaces_data()
    {
        var backup = _folder.Scratch.PathOf("backup");
        var target = _folder.Scratch.PathOf("restored");
        Backups.Write(_folder.Path, backup);
        Assert.Contains(
            "already holds data",
            Assert.Throws<BadInputException>(() => Backups.Restore(backup, _folder.Path)).Message
        );
        File.WriteAllBytes(backup, File.ReadAllBytes(backup)[..^5000]);
        Assert.Contains("is damaged", Assert.Throws<BadInputException>(() => Backups.Restore(backup, target)).Message);
        Assert.False(File.Exists(Path.Combine(target, Store.FileName)));
    }

    private byte[] Export(long? maxBytes = null)
    {
        using var journal = Recordings.Open(_folder.Path);
        using var bytes = new MemoryStream();
        RecordingFile.Write(journal, from: null, to: null, bytes, maxBytes, default);
        return bytes.ToArray();
    }

    private void AssertRefused(string message)
    {
        var before = File.ReadAllBytes(Database);
        Assert.Contains(
            message,
            Assert
                .Throws<BadInputException>(() => DurableEngine.Open(_folder.Path, () => Snapshot.Initial(Folder.Model)))
                .Message
        );
        Assert.Equal(before, File.ReadAllBytes(Database));
    }
}
