using System.IO.Hashing;
using K4os.Compression.LZ4;
using Parquet.Meta;
using Snappier;

namespace Sparewatch.Ingest.Files.Tables;

/// <summary>Walks and checks the pages of one column in one row group, and offers them to Parquet.Net singly.</summary>
/// <remarks>
/// The library reads a column's whole row group at once, and trusts every size in it. So it is told that the row group
/// has only one page's values, and its seek to the first page of data is led to that page.
/// </remarks>
internal sealed class ParquetPages
{
    /// <summary>A zstd frame need not state its size. The bound on it then counts its last block as full.</summary>
    private const int MaxZstdBlockBytes = 128 << 10;

    private readonly ParquetColumn _column;
    private readonly ParquetStream _stream;
    private readonly ColumnMetaData _chunk;
    private long _valuesLeft;
    private long _firstDataPage;
    private long _nextPage;
    private int _dictionaryBytes;
    private int _dictionaryValues;

    public ParquetPages(ParquetColumn column, ParquetStream stream, ColumnMetaData chunk, long rows)
    {
        if (chunk.NumValues != rows)
        {
            throw new InvalidDataException("its counts of rows disagree");
        }

        _column = column;
        _stream = stream;
        _chunk = chunk;
        _valuesLeft = rows;
        _nextPage = chunk.DictionaryPageOffset is > 0 and long dictionary ? dictionary : chunk.DataPageOffset;
        _firstDataPage = _nextPage;

        // The library starts at the least of these offsets, and would decode the statistics for nothing.
        chunk.DataPageOffset = _nextPage;
        chunk.DictionaryPageOffset = null;
        chunk.IndexPageOffset = null;
        chunk.Statistics = null;
    }

    /// <summary>Makes the next page of data the one that the library reads.</summary>
    /// <returns>How many values it has, nulls included.</returns>
    public int OfferNext()
    {
        _stream.Confine(_stream.Length);
        var start = _nextPage;
        var page = ReadPage();
        if (page.Type == PageType.DICTIONARY_PAGE && start == _chunk.DataPageOffset)
        {
            _dictionaryBytes = page.UncompressedPageSize;
            _dictionaryValues = CountValues(page);
            _firstDataPage = _nextPage;
            return OfferNext();
        }

        var values = CountValues(page);
        if (page.Type == PageType.DICTIONARY_PAGE || values > _valuesLeft)
        {
            throw new InvalidDataException("a page does not fit its column");
        }

        RefuseUnreadEncoding(page.DataPageHeader?.Encoding ?? page.DataPageHeaderV2?.Encoding);
        _valuesLeft -= values;
        _chunk.NumValues = values;
        _stream.Confine(end: _nextPage, skipped: (_firstDataPage, start));
        return values;
    }

    private static int CountValues(PageHeader page)
    {
        var values = page.Type switch
        {
            PageType.DICTIONARY_PAGE => page.DictionaryPageHeader?.NumValues,
            PageType.DATA_PAGE => page.DataPageHeader?.NumValues,
            PageType.DATA_PAGE_V2 => page.DataPageHeaderV2?.NumValues,
            _ => null,
        };
        return values is >= 0 and int count ? count : throw new InvalidDataException("a page has a broken header");
    }

    private PageHeader ReadPage()
    {
        _stream.Position = _nextPage;
        var page = _stream.ReadPageHeader();
        _nextPage = _stream.Position + page.CompressedPageSize;
        if (page.CompressedPageSize < 0 || page.UncompressedPageSize < 0 || _nextPage > _stream.Length)
        {
            throw new InvalidDataException("a page runs past the file's end");
        }

        var bytes = (long)page.CompressedPageSize + page.UncompressedPageSize + _dictionaryBytes;
        _column.Reserve(bytes, (long)CountValues(page) + _dictionaryValues);
        var content = new byte[page.CompressedPageSize];
        _stream.ReadExactly(content);
        if (page.Crc is { } crc && (uint)crc != Crc32.HashToUInt32(content))
        {
            throw new InvalidDataException("a page's checksum is wrong");
        }

        if (!HasStatedSize(page, content))
        {
            throw new InvalidDataException("a page has the wrong size");
        }

        return page;
    }

    /// <summary>The library would take whatever memory a page asks for, and fill a short one with old bytes.</summary>
    private bool HasStatedSize(PageHeader page, ReadOnlySpan<byte> content)
    {
        // A page of version 2 starts with its marks of nulls, which are never compressed.
        var header = page.DataPageHeaderV2;
        var levelBytes = header is null ? 0 : header.DefinitionLevelsByteLength + header.RepetitionLevelsByteLength;
        var packed = content[levelBytes..];
        var size = page.UncompressedPageSize - levelBytes;
        var codec = header?.IsCompressed == false ? CompressionCodec.UNCOMPRESSED : _chunk.Codec;
        return codec switch
        {
            CompressionCodec.UNCOMPRESSED => packed.Length == size,
            CompressionCodec.SNAPPY => packed.IsEmpty ? size == 0 : Snappy.GetUncompressedLength(packed) == size,
            CompressionCodec.ZSTD => ZstdSharp.Decompressor.GetDecompressedSize(packed)
                <= (ulong)size + MaxZstdBlockBytes,
            CompressionCodec.GZIP or CompressionCodec.BROTLI => true,
            CompressionCodec.LZ4 or CompressionCodec.LZ4_RAW when LZ4Codec.Decode(packed, new byte[size]) == size =>
                true,
            CompressionCodec.LZ4_RAW => false,
            _ => throw _column.Unreadable($"has a kind of {codec} compression that is not read; use snappy or zstd"),
        };
    }

    /// <summary>Parquet.Net 6.1 gives wrong values for these encodings, and no error.</summary>
    private void RefuseUnreadEncoding(Encoding? encoding)
    {
        if (encoding == Encoding.RLE)
        {
            throw _column.Unreadable("holds run-length Booleans, which are not read; write data pages of version 1");
        }

        if (encoding == Encoding.BYTE_STREAM_SPLIT && _column.HoldsBytes)
        {
            throw _column.Unreadable("is in BYTE_STREAM_SPLIT encoding, which is read only for plain numbers");
        }
    }
}
