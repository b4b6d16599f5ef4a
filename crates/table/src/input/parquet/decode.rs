//! From Parquet's types to ours.

use std::collections::HashMap;
use std::fs::File;
use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::ColumnReaderImpl;
use parquet::data_type::{
    BoolType, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type,
    Int64Type, Int96Type,
};
use parquet::errors::Result;
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::ColumnDescriptor;

use super::pages::{Pages, problem};
use crate::cell;
use crate::input::memory::Values;
use crate::limits;
use crate::times::{DAY, NO_TIME, civil};

/// The first `rows` rows of one column.
pub(super) struct Decoder<'a> {
    pub(super) file: &'a Arc<File>,
    pub(super) metadata: &'a ParquetMetaData,
    pub(super) position: usize,
    pub(super) rows: usize,
}

/// What a whole number stands for.
enum Meaning {
    /// A number, once it is divided by this.
    Scaled(f64),
    Unsigned,
    /// A count of this many nanoseconds since 1970.
    Instant(i128),
    /// A count of this many nanoseconds since midnight.
    Clock(i128),
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1_000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(stamp)), _) => Self::Instant(nanoseconds(&stamp.unit)),
            (Some(LogicalType::Time(time)), _) => Self::Clock(nanoseconds(&time.unit)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Instant(1_000_000),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Instant(1_000),
            (_, ConvertedType::DATE) => Self::Instant(1_000 * i128::from(DAY)),
            (_, ConvertedType::DECIMAL) => Self::Scaled(10_f64.powi(column.type_scale())),
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => Self::Unsigned,
            _ => Self::Scaled(1.0),
        }
    }
}

impl Decoder<'_> {
    pub(super) fn values(&self) -> Result<Values> {
        let column = self
            .metadata
            .file_metadata()
            .schema_descr()
            .column(self.position);
        let meaning = Meaning::of(&column);
        if column.max_rep_level() > 0 {
            return Err(problem("it holds lists"));
        } else if column.logical_type_ref() == Some(&LogicalType::Float16) {
            return Err(problem("it holds half-precision numbers"));
        }
        match column.physical_type() {
            Type::DOUBLE => self
                .map::<DoubleType, _>(f64::NAN, |&value| value)
                .map(Values::Numbers),
            Type::FLOAT => self
                .map::<FloatType, _>(f64::NAN, |&value| value.into())
                .map(Values::Numbers),
            Type::INT32 => self.whole::<Int32Type>(&meaning, |&value| {
                (value.into(), value.cast_unsigned().into())
            }),
            Type::INT64 => {
                self.whole::<Int64Type>(&meaning, |&value| (value, value.cast_unsigned()))
            }
            Type::INT96 => {
                self.whole::<Int96Type>(&Meaning::Instant(1_000), |value| (value.to_micros(), 0))
            }
            Type::BOOLEAN => Ok(Values::Text {
                codes: self.map::<BoolType, _>(u32::MAX, |&flag| flag.into())?,
                levels: vec!["false".into(), "true".into()],
            }),
            Type::BYTE_ARRAY => self.bytes::<ByteArrayType>(&column, |value| value.data()),
            Type::FIXED_LEN_BYTE_ARRAY => {
                self.bytes::<FixedLenByteArrayType>(&column, |value| value.data())
            }
        }
    }

    /// `read` gives a value as signed and as unsigned.
    fn whole<T: DataType>(
        &self,
        meaning: &Meaning,
        read: impl Fn(&T::T) -> (i64, u64),
    ) -> Result<Values> {
        let micros = |value: &T::T, unit: i128| {
            let micros = i64::try_from((i128::from(read(value).0) * unit).div_euclid(1_000));
            micros
                .ok()
                .filter(|micros| limits::INSTANTS.contains(micros))
                .unwrap_or(NO_TIME)
        };
        match *meaning {
            Meaning::Scaled(divisor) => self
                .map::<T, _>(f64::NAN, |value| read(value).0 as f64 / divisor)
                .map(Values::Numbers),
            Meaning::Unsigned => self
                .map::<T, _>(f64::NAN, |value| read(value).1 as f64)
                .map(Values::Numbers),
            Meaning::Instant(unit) => self
                .map::<T, _>(NO_TIME, |value| micros(value, unit))
                .map(Values::Times),
            Meaning::Clock(unit) => {
                let mut levels = Levels::default();
                let codes = self.map::<T, _>(u32::MAX, |value| {
                    levels.code(civil(micros(value, unit)).time().to_string().as_bytes())
                })?;
                Ok(Values::Text {
                    codes,
                    levels: levels.texts,
                })
            }
        }
    }

    fn bytes<T: DataType>(
        &self,
        column: &ColumnDescriptor,
        read: impl Fn(&T::T) -> &[u8],
    ) -> Result<Values> {
        if column.converted_type() == ConvertedType::DECIMAL {
            // Big-endian, in two's complement.
            let whole = |bytes: &[u8]| {
                let sign = bytes
                    .first()
                    .map_or(0, |&first| i128::from(first.cast_signed() >> 7));
                bytes
                    .iter()
                    .fold(sign, |value, &byte| value << 8 | i128::from(byte))
            };
            let divisor = 10_f64.powi(column.type_scale());
            return self
                .map::<T, _>(f64::NAN, |value| whole(read(value)) as f64 / divisor)
                .map(Values::Numbers);
        }
        let mut levels = Levels::default();
        let codes = self.map::<T, _>(u32::MAX, |value| levels.code(read(value)))?;
        Ok(Values::Text {
            codes,
            levels: levels.texts,
        })
    }

    fn map<T: DataType, U: Copy>(
        &self,
        missing: U,
        mut convert: impl FnMut(&T::T) -> U,
    ) -> Result<Vec<U>> {
        const BATCH: usize = 1 << 14;
        let (mut all, mut depths, mut present) = (Vec::new(), Vec::new(), Vec::new());
        for group in self.metadata.row_groups() {
            if all.len() == self.rows {
                break;
            }
            let chunk = group.column(self.position);
            let pages = Pages::new(Arc::clone(self.file), chunk, group.num_rows().try_into()?)?;
            let mut reader = ColumnReaderImpl::<T>::new(chunk.column_descr_ptr(), Box::new(pages));
            let full_depth = chunk.column_descr().max_def_level();
            loop {
                depths.clear();
                present.clear();
                let wanted = BATCH.min(self.rows - all.len());
                if wanted == 0
                    || reader
                        .read_records(wanted, Some(&mut depths), None, &mut present)?
                        .0
                        == 0
                {
                    break;
                }
                let mut present = present.iter().map(&mut convert);
                if full_depth == 0 {
                    all.extend(present);
                } else {
                    let value = |&depth: &i16| {
                        if depth == full_depth {
                            present.next().unwrap_or(missing)
                        } else {
                            missing
                        }
                    };
                    all.extend(depths.iter().map(value));
                }
            }
        }
        if all.len() == self.rows {
            Ok(all)
        } else {
            Err(problem("it has fewer rows than the file"))
        }
    }
}

#[derive(Default)]
struct Levels {
    texts: Vec<String>,
    codes: HashMap<Vec<u8>, u32>,
}

impl Levels {
    fn code(&mut self, text: &[u8]) -> u32 {
        self.codes.get(text).copied().unwrap_or_else(|| {
            self.codes.insert(text.to_vec(), self.texts.len() as u32);
            self.texts.push(cell::text(text).into_owned());
            self.texts.len() as u32 - 1
        })
    }
}
