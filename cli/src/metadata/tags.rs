//! Text and pictures, read and written by `lofty`. Between formats, a field goes by its name as a Vorbis comment.

use std::io::{BufReader, Cursor, Read, Seek};

use flac_codec::encode::Options;
use lofty::config::{GlobalOptions, ParseOptions, WriteOptions, apply_global_options};
use lofty::file::{AudioFile, FileType};
use lofty::id3::v2::{Frame, FrameId, Id3v2Tag};
use lofty::mp4::{AtomData, AtomIdent, Ilst};
use lofty::ogg::OggPictureStorage;
use lofty::ogg::tag::VorbisComments;
use lofty::picture::{Picture, PictureInformation};
use lofty::probe::Probe;
use lofty::tag::{ItemKey, SplitTag, Tag, TagExt, TagType};

use super::Losses;
use crate::audio::chunks::Form;
use crate::audio::framing::is_caf_or_matroska;
use crate::audio::source::{MOST_HEADER_BYTES, Source};

/// What describes the old file's coding, and not its sound.
const STALE: [&str; 7] =
    ["ITUNSMPB", "ENCODER", "ENCODERSETTINGS", "ENCODING", "LENGTH", "R128_TRACK_GAIN", "R128_ALBUM_GAIN"];
/// A FLAC block holds 16 MiB, its fields included.
const MOST_FLAC_BYTES: usize = (1 << 24) - (1 << 16);

#[derive(Clone, Default)]
pub struct Tags {
    pub fields: Vec<(String, String)>,
    pictures: Vec<Picture>,
    /// In seconds, with their names.
    pub chapters: Vec<(f64, String)>,
    /// The tag that they came from, which a WAV or AIFF file gets as it is; and whether it has frames that are no fields.
    id3: Option<(Id3v2Tag, bool)>,
}

impl Tags {
    pub fn has_id3(&self) -> bool {
        self.id3.is_some()
    }

    /// Removes a field, if `parse` can read it.
    pub fn take<T>(&mut self, name: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let index = self.fields.iter().position(|(own, _)| own.eq_ignore_ascii_case(name))?;
        let value = parse(self.fields[index].1.trim())?;
        let (name, _) = self.fields.remove(index);
        self.id3.iter_mut().for_each(|(tag, _)| drop(tag.remove_user_text(&name)));
        Some(value)
    }

    /// Adds a field, unless a richer tag has given one of that name.
    pub fn offer(&mut self, name: &str, text: String) {
        if !text.is_empty()
            && self.fields.len() < 1000
            && self.fields.iter().all(|(own, _)| !own.eq_ignore_ascii_case(name))
        {
            self.fields.push((name.to_owned(), text));
        }
    }

    /// An item of WAV's `INFO` list.
    pub fn take_info(&mut self, id: &[u8; 4], text: String) {
        let id = id.escape_ascii().to_string();
        self.offer(
            ItemKey::from_key(TagType::RiffInfo, &id)
                .and_then(|key| key.map_key(TagType::VorbisComments))
                .unwrap_or(&id),
            text,
        );
    }

    /// The fields that `INFO` has an item for.
    pub fn info(&self) -> impl Iterator<Item = ([u8; 4], &str)> {
        self.fields.iter().filter_map(|(name, text)| {
            let id = ItemKey::from_key(TagType::VorbisComments, name)?.map_key(TagType::RiffInfo)?;
            Some((id.as_bytes().try_into().ok()?, text.as_str()))
        })
    }

    /// `lofty` reads an ID3 tag only within a file, so it is put in an empty one.
    pub fn take_id3_bytes(&mut self, tag: &[u8], losses: &mut Losses) {
        let chunks =
            [Form::Wav.chunk(b"fmt ", &[1; 16]), Form::Wav.chunk(b"data", &[0; 2]), Form::Wav.chunk(b"id3 ", tag)];
        let file = Form::Wav.chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat());
        self.take_any(Cursor::new(file), losses);
    }

    pub fn take_file(&mut self, source: &mut Source, losses: &mut Losses) {
        let start = source.read_at(0, 4).unwrap_or_default();
        match source.file() {
            _ if is_caf_or_matroska(&start) => _ = losses.insert("any tags of a Matroska or WebM file".into()),
            Some(mut file) => _ = file.rewind().map(|()| self.take_any(BufReader::new(file), losses)),
            // Tags come first in most files, and a megabyte holds all but a large picture.
            None => self.take_any(Cursor::new(source.read_at(0, 1 << 20).unwrap_or_default()), losses),
        }
        self.drop_stale();
    }

    pub fn drop_stale(&mut self) {
        self.fields.retain(|(name, _)| !STALE.contains(&name.to_uppercase().as_str()));
    }

    /// Gives each field and ID3 frame with such a name, in upper case, a new text or none. It says whether any got none.
    pub fn rewrite(&mut self, is_named: impl Fn(&str) -> bool, new_text: impl Fn(&str) -> Option<String>) -> bool {
        let mut has_dropped = false;
        let mut rewritten = |name: &str, text: &str| match is_named(&name.to_uppercase()) {
            true => new_text(text).or_else(|| {
                has_dropped = true;
                None
            }),
            false => Some(text.to_owned()),
        };
        self.fields.retain_mut(|(name, text)| rewritten(name, text).map(|new| *text = new).is_some());
        for (tag, _) in self.id3.iter_mut() {
            tag.retain_mut(|frame| {
                let id = frame.id().as_str().to_owned();
                match frame {
                    Frame::Text(frame) => rewritten(&id, &frame.value).map(|new| frame.value = new.into()),
                    Frame::UserText(frame) => {
                        rewritten(&frame.description, &frame.content).map(|new| frame.content = new.into())
                    }
                    Frame::Comment(frame) => {
                        rewritten(&frame.description, &frame.content).map(|new| frame.content = new.into())
                    }
                    _ => rewritten(&id, "").map(drop),
                }
                .is_some()
            });
        }
        has_dropped
    }

    fn take_any(&mut self, reader: impl Read + Seek, losses: &mut Losses) {
        apply_global_options(GlobalOptions::new().allocation_limit(MOST_HEADER_BYTES as usize));
        if self.read(reader, losses).is_err() {
            losses.insert("tags that cannot be read".into());
        }
    }

    fn read(&mut self, reader: impl Read + Seek, losses: &mut Losses) -> anyhow::Result<()> {
        let (probe, options) = (Probe::new(reader).guess_file_type()?, ParseOptions::new().read_properties(false));
        let (kind, reader) = (probe.file_type(), &mut probe.into_inner());
        match kind {
            Some(FileType::Flac) => {
                let mut file = lofty::flac::FlacFile::read_from(reader, options)?;
                self.pictures.extend(file.remove_pictures().into_iter().map(|(picture, _)| picture));
                file.remove_vorbis_comments().into_iter().for_each(|comments| self.take_comments(comments));
                file.remove_id3v2().filter(|_| self.fields.is_empty()).into_iter().for_each(|tag| self.take_id3(tag));
            }
            Some(FileType::Vorbis) => {
                self.take_comments(lofty::ogg::VorbisFile::read_from(reader, options)?.vorbis_comments().clone())
            }
            Some(FileType::Opus) => {
                self.take_comments(lofty::ogg::OpusFile::read_from(reader, options)?.vorbis_comments().clone())
            }
            Some(FileType::Mp4) => {
                lofty::mp4::Mp4File::read_from(reader, options)?
                    .remove_ilst()
                    .into_iter()
                    .for_each(|list| self.take_ilst(list, losses));
            }
            Some(kind) => {
                let file = Probe::with_file_type(reader, kind).options(options).read()?;
                let (id3, others): (Vec<&Tag>, Vec<&Tag>) =
                    lofty::file::TaggedFileExt::tags(&file).iter().partition(|tag| tag.tag_type() == TagType::Id3v2);
                id3.into_iter().for_each(|tag| self.take_id3(tag.clone().into()));
                for (name, text) in others.into_iter().flat_map(|tag| VorbisComments::from(tag.clone()).take_items()) {
                    self.offer(&name, text);
                }
            }
            None => {}
        }
        Ok(())
    }

    fn take_comments(&mut self, mut comments: VorbisComments) {
        self.fields.extend(comments.take_items());
        self.pictures.extend(comments.remove_pictures().into_iter().map(|(picture, _)| picture));
    }

    fn take_generic(&mut self, tag: Tag) {
        self.pictures.extend_from_slice(tag.pictures());
        self.fields.extend(VorbisComments::from(tag).take_items());
    }

    fn take_ilst(&mut self, list: Ilst, losses: &mut Losses) {
        let (rest, tag) = list.split_tag();
        self.take_generic(tag);
        for atom in Ilst::from(rest) {
            match (atom.ident(), atom.data().next()) {
                (AtomIdent::Freeform { name, .. }, Some(AtomData::UTF8(text))) => self.offer(name, text.clone()),
                (AtomIdent::Fourcc(id), _) if [b"pgap", b"cpil"].contains(&id) => {}
                _ => _ = losses.insert("tags that only M4A has".into()),
            }
        }
    }

    fn take_id3(&mut self, mut tag: Id3v2Tag) {
        for frame in tag.remove(&id("CHAP")) {
            if let Frame::Chapter(chapter) = frame {
                let name = chapter.children.get_text(&id("TIT2")).unwrap_or_default().to_owned();
                self.chapters.push((f64::from(chapter.times.start) / 1e3, name));
            }
        }
        tag.retain(|frame| match frame {
            Frame::Comment(comment) => comment.description != "iTunSMPB",
            _ => !["CTOC", "TLEN", "TSSE", "MLLT", "ASPI"].contains(&frame.id().as_str()),
        });
        let (rest, generic) = tag.clone().split_tag();
        self.take_generic(generic);
        let mut has_more = false;
        for frame in Id3v2Tag::from(rest) {
            match frame {
                Frame::UserText(field) => {
                    self.fields.push((field.description.into_owned(), field.content.into_owned()))
                }
                _ => has_more = true,
            }
        }
        self.id3 = Some((tag, has_more));
    }

    /// A tempo is so many times as slow.
    pub fn stretch(&mut self, factor: f64) {
        let Some(bpm) = self
            .take("BPM", |text| text.parse::<f64>().ok())
            .or_else(|| self.id3.as_ref()?.0.get_text(&id("TBPM"))?.parse().ok())
        else {
            return;
        };
        let text = ((100.0 * bpm / factor).round() / 100.0).to_string();
        self.fields.push(("BPM".into(), text.clone()));
        if let Some((tag, _)) = &mut self.id3 {
            tag.insert(Frame::Text(lofty::id3::v2::TextInformationFrame::new(
                id("TBPM"),
                lofty::TextEncoding::Latin1,
                text.clone(),
            )));
        }
    }

    /// None if there is nothing to say.
    pub fn to_id3(&self, more: &[(String, String)], losses: &mut Losses) -> Option<Vec<u8>> {
        let mut tag = self.id3.as_ref().map_or_else(|| self.new_id3(), |(tag, _)| tag.clone());
        // A checksum or a restriction was the old tag's, and `lofty` miswrites them.
        tag.set_flags(Default::default());
        more.iter().for_each(|(name, text)| drop(tag.insert_user_text(name.clone(), text.clone())));
        let dump = |tag: &Id3v2Tag| {
            let mut bytes = Vec::new();
            tag.dump_to(&mut bytes, WriteOptions::new().preferred_padding(0)).ok().map(|()| bytes)
        };
        tag.retain_mut(|frame| {
            // Many programs leave a comment's language empty, which the standard spells XXX.
            if let Frame::Comment(comment) = frame
                && !comment.language.iter().all(u8::is_ascii_alphabetic)
            {
                comment.language = *b"XXX";
            }
            let mut alone = Id3v2Tag::new();
            alone.insert(frame.clone());
            dump(&alone).or_else(|| losses.replace(format!("the tag {}", frame.id())).and(None)).is_some()
        });
        // Some readers trip over a chunk of odd size.
        dump(&tag).filter(|_| !tag.is_empty()).map(|bytes| [&bytes[..], &[0][..bytes.len() % 2]].concat())
    }

    /// A field that ID3 has no frame for goes under its own name.
    fn new_id3(&self) -> Id3v2Tag {
        let (mut comments, mut own) = (VorbisComments::new(), Vec::<(&String, String)>::new());
        for (name, text) in &self.fields {
            let is_known = ItemKey::from_key(TagType::VorbisComments, name)
                .is_some_and(|key| key.map_key(TagType::Id3v2).is_some());
            match own.iter_mut().find(|(other, _)| *other == name) {
                _ if is_known => comments.push(name.clone(), text.clone()),
                Some((_, texts)) => *texts += &format!("\0{text}"),
                None => own.push((name, text.clone())),
            }
        }
        let mut tag = Id3v2Tag::from(Tag::from(comments));
        own.into_iter().for_each(|(name, text)| drop(tag.insert_user_text(name.clone(), text)));
        self.pictures.iter().for_each(|picture| drop(tag.insert_picture(picture.clone())));
        tag
    }

    pub fn to_flac(&self, more: &[(String, String)], losses: &mut Losses) -> Options {
        let (mut options, mut room) = (Options::default(), MOST_FLAC_BYTES);
        for (name, text) in self.fields.iter().chain(more) {
            let name: String = name
                .chars()
                .map(|letter| if (' '..='}').contains(&letter) && letter != '=' { letter } else { '_' })
                .collect();
            match room.checked_sub(name.len() + text.len() + 5) {
                Some(left) => (options, room) = (options.tag(&name, text), left),
                None => _ = losses.insert("text beyond 16 MiB".into()),
            }
        }
        for picture in &self.pictures {
            let bytes = picture.as_flac_bytes(PictureInformation::from_picture(picture).unwrap_or_default(), false);
            match flac_picture(&bytes).filter(|_| bytes.len() < MOST_FLAC_BYTES) {
                Some(picture) => options = options.picture(picture),
                None => _ = losses.insert("a picture that FLAC cannot hold".into()),
            }
        }
        losses.extend(self.id3.as_ref().filter(|(_, has_more)| *has_more).map(|_| "tags that only ID3 has".into()));
        options
    }
}

fn id(name: &'static str) -> FrameId<'static> {
    FrameId::Valid(name.into())
}

/// The encoder reads a picture only within a file, so it is put in one that has nothing else.
fn flac_picture(bytes: &[u8]) -> Option<flac_codec::metadata::Picture> {
    let stream = [&b"fLaC\0\0\0\x22\x10\0\x10\0\0\0\0\0\0\0\x0a\xc4\x40\xf0"[..], &[0; 20]].concat();
    let file = [&stream[..], &(0x8600_0000 | bytes.len() as u32).to_be_bytes(), bytes].concat();
    flac_codec::metadata::read_block(&file[..]).ok()?
}
